"""What `learn` found, for people."""

from daemon.cli.output import Output
from models.learning.disruptions import Figure
from models.learning.durations import FEWEST_CASES, DurationModel
from models.learning.lessons import Lessons, too_few
from models.learning.self_check import SelfCheck

_MOST_ROWS = 40
_FEW_CASES = 30
_ADVICE = {
    "calibrated": "",
    "too narrow": " The band is too narrow: later work differs from earlier work.",
    "too wide": " The band is wider than the latest work needed.",
}


def show_lessons(out: Output, lessons: Lessons) -> None:
    if lessons.durations:
        _show_durations(out, lessons, lessons.durations)
    else:
        out.say(f"No durations are learned: {too_few(len(lessons.cases), lessons.left_out)}.")
    if lessons.figures:
        out.heading("Other risks")
        out.table(["key", "value", "from"], [_cells(figure) for figure in lessons.figures])
    if lessons.check:
        _show_check(out, lessons.check)
    elif lessons.durations:
        out.heading("Check")
        out.say(f"None: it needs {FEWEST_CASES} activities that began after as many had ended.")


def _show_durations(out: Output, lessons: Lessons, model: DurationModel) -> None:
    ends = [case.ended for case in lessons.cases if case.ended]
    period = f", which ended from {min(ends)} to {max(ends)}" if ends else ""
    out.say(f"Learned from {len(lessons.cases):,} finished activities{period}.", "bold")
    for reason, count in lessons.left_out.items():
        out.say(f"Left out: {count:,} {reason}.")
    if len(lessons.cases) < _FEW_CASES:
        out.say("That is few, so the P10 and the P90 rest on one or two activities each.")
    out.heading("Real days over planned days" if model.in_factors else "Days")
    paths = model.paths()
    if len(paths) > _MOST_ROWS // 2:
        paths = [path for path in paths if len(path) < len(model.by) + 2][:_MOST_ROWS]
    out.table(
        ["work", ">cases", ">own", ">P10", ">P50", ">P90"],
        [
            [
                " / ".join(filter(None, path)) or "all",
                f"{model.groups[path].cases:,}",
                f"{model.groups[path].own_share:.0%}",
                *(f"{value:.{2 * model.in_factors}f}" for value in model.quantiles(path)),
            ]
            for path in paths
        ],
    )
    if hidden := len(model.groups) - len(paths):
        out.say(f"And {hidden:,} finer groups, such as by vessel, which --json lists.", "dim")
    out.say("Own: how far a row rests on its own cases, and not on the wider group.", "dim")


def _cells(figure: Figure) -> list[str]:
    value = figure.value
    if isinstance(value, dict):
        months = [f"{month} {share:>3.0%}" for month, share in value.items()]
        value = "\n".join("  ".join(months[first : first + 2]) for first in range(0, 12, 2))
    elif isinstance(value, list):
        value = " to ".join(map(str, value))
    return [f"  on {figure.vessel}" if figure.vessel else figure.key, str(value), figure.basis]


def _show_check(out: Output, check: SelfCheck) -> None:
    later = f"begun since {check.since}" if check.since else "in the last rows"
    out.heading("Check")
    out.say(f"The {check.cases:,} {later}, as forecast from the {check.learned_from:,} before:")
    out.say(
        f"  P10 to P90 held {check.coverage:.0%}, and should hold 80%; {check.under_p10:.0%} were "
        f"quicker and {check.over_p90:.0%} slower.{_ADVICE[check.verdict]}"
    )
    out.say(
        f"  Pinball loss {check.pinball_loss:.2f} days, against "
        f"{check.baseline_pinball_loss:.2f} for plain deciles by type. Lower is better."
    )
