"""Scores, reports and diffs, as the terminal shows them."""

from collections.abc import Iterable, Mapping, Sequence

from daemon.cli.output import Output
from models.days import count_days
from models.events.envelope import Event
from models.events.outcomes import Verdict
from models.explain.diff import Diff
from models.fields import Json
from models.report import Finding, Outlook, Report


def show_scores(out: Output, scores: Mapping[str, Json]) -> None:
    """Scores side by side, term by term, with the change from the first to the last."""
    first, last = next(iter(scores.values())), list(scores.values())[-1]
    terms = [term for term in last if term != "total"] + ["total"]
    rows = [[term.replace("_", " "), *(s.get(term) for s in scores.values())] for term in terms]
    columns = ["Score", *(f">{name}" for name in scores)]
    if len(scores) > 1:
        columns.append(">change")
        for row, term in zip(rows, terms, strict=True):
            change = round(last[term] - first.get(term, 0), 6)
            row.append(f"{change:+.10g}" if change and term != "moved" else "")
    out.say()
    out.table(columns, rows)


def finding_words(finding: Finding) -> str:
    return f"{finding.vessel} {finding.day} {finding.rule}: {finding.message}"


def show_findings(out: Output, title: str, findings: Sequence[Finding]) -> None:
    if findings:
        out.heading(f"{title} ({len(findings)})")
        out.table(
            ["vessel", "date", "rule", ">amount", "what"],
            [(f.vessel, f.day, f.rule, f.amount, f.message) for f in findings],
        )


def warn_of_outcomes(out: Output, outcomes: Iterable[tuple[Event, Verdict]], verb: str) -> None:
    """Say what did not simply apply, on standard error."""
    for event, verdict in outcomes:
        if verdict.reason:
            out.warn(f"event {event.id} {verb} {verdict.outcome}: {verdict.reason}")
        for words in verdict.warnings:
            out.warn(f"event {event.id}: warning: {words}")


def show_report(out: Output, report: Report) -> None:
    show_findings(out, "Broken rules", report.broken)
    show_findings(out, "Breaches", report.breaches)
    show_findings(out, "Oddities in history", report.oddities)
    show_outlook(out, report.outlook)


def show_outlook(out: Output, outlook: Outlook, most: int | None = None) -> None:
    lines = [
        f"{well.well} is {count_days(well.days)} late: due {well.due}, done {well.done}"
        + ("" if well.critical else " (not critical)")
        for well in outlook.late_wells
    ]
    lines += map(finding_words, outlook.passed_limits)
    if outlook.unscheduled:
        lines.append(f"not scheduled yet: {', '.join(outlook.unscheduled)}")
    out.bullets("Outlook", lines or ["no well is late, and no limit is passed"], most)


def show_diff(out: Output, diff: Diff, most: int | None = None) -> None:
    """`most` caps each list."""
    changes = [change for change in diff.activities if not change.correction]
    out.bullets("Facts", diff.facts, most)
    out.bullets("Wells", [well.words() for well in diff.wells if not well.correction], most)
    for title, kinds in (
        ("Moved", ("moved", "added", "removed")),
        ("Shifted", ("shifted", "regrouped")),
    ):
        out.bullets(title, [change.words() for change in changes if change.change in kinds], most)
    out.bullets("Corrections", list(map(finding_words, diff.corrections)), most)
    corrected = [well.words() for well in diff.wells if well.correction]
    corrected += [change.words() for change in diff.activities if change.correction]
    out.bullets("What the corrections alone changed", corrected, most)
    if not (diff.facts or diff.activities or diff.wells or diff.corrections):
        out.say("No fact and no date differs.")
