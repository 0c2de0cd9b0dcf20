"""Loads and moves by hand, before and after they are stored, as the terminal shows them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from daemon.cli.output import Output
from daemon.cli.views import reports
from models.report import Finding, Report
from models.store.previews import LoadPreview
from models.store.versions import Version

if TYPE_CHECKING:
    from daemon.replanning.moves import MovePreview

_LINES_SHOWN = 25


def show_loaded(out: Output, version: Version, report: Report) -> None:
    words = f"Stored {version.plan} as version {version.number}"
    if report.clean:
        out.say(f"{words}.")
    else:
        fault = "it breaks rules" if report.broken else "it passes limits"
        out.say(f"{words}, BUT {fault}.", "bold red")
    _show_findings(out, report)
    if report.broken:
        out.say()
        out.say("Its dates cannot be kept: the first replan corrects the broken rules.")


def show_load_preview(out: Output, preview: LoadPreview) -> None:
    if out.as_json:
        out.json(preview.to_json())
        return
    against = f"against version {preview.newest}" if preview.newest else "a new plan"
    out.say(f"Preview of {preview.plan.name}, {against}", "bold")
    _show_findings(out, preview.report)
    corrected = [well.words() for well in preview.once_corrected]
    out.bullets("Once shifting has corrected the broken rules", corrected, _LINES_SHOWN)
    if preview.diff:
        reports.show_diff(out, preview.diff, _LINES_SHOWN)
    out.bullets("Moved and not pinned, so a replan may move it again", preview.unpinned_moves, 10)
    reports.show_outlook(out, preview.report.outlook, _LINES_SHOWN)
    out.say()
    out.say("Nothing was stored. To store exactly this, put in the place of --preview:")
    out.say(f"  --seen {preview.seen}")


def show_moves(out: Output, preview: "MovePreview", published: Version | None) -> None:
    trial, verdicts = preview.trial, [verdict for _, verdict in preview.trial.outcomes]
    if published and published.number != trial.head.version.number + 1:
        answer = {"plan": published.plan, "version": published.number}
        out.result(answer, f"That is published already, as version {published.number}.")
        return
    for reason in preview.refusals:
        out.warn(f"tieback: {reason.removeprefix('data.')}")
    if out.as_json:
        out.json(preview.to_json() | {"version": published and published.number})
        return
    if preview.refusals:
        out.say("That cannot be done, and nothing was stored.")
        return
    moves = "; ".join(event.summary for event in trial.result.cause.events)
    out.say(f"{trial.head.plan.name}, version {trial.head.version.number}: {moves}", "bold")
    out.bullets("Warnings", [words for verdict in verdicts for words in verdict.warnings])
    told = zip(preview.moves, verdicts, strict=True)
    out.bullets("Remarks", [f"{move.activity}: {one.reason}" for move, one in told if one.reason])
    _list(out, "Broken rules", preview.report.broken)
    _list(out, "Limits that this passes", preview.breaches)
    reports.show_diff(out, trial.diff, _LINES_SHOWN)
    out.bullets("Linked plans", [f"{one.plan}: {one.summary}" for one in trial.linked])
    out.say()
    if published:
        but = "" if preview.clean else ", BUT it passes limits"
        out.say(f"Published as version {published.number}, and pinned{but}.")
    else:
        out.say("Nothing was stored. To publish exactly this, run it again with:")
        out.say(f"  --publish --seen {preview.seen}")


def _show_findings(out: Output, report: Report) -> None:
    _list(out, "Broken rules", report.broken)
    _list(out, "Passed limits", report.breaches)
    _list(out, "Oddities in history", report.oddities)


def _list(out: Output, title: str, findings: Sequence[Finding]) -> None:
    lines = [reports.finding_words(finding) for finding in findings]
    out.bullets(f"{title} ({len(lines)})", lines, _LINES_SHOWN)
