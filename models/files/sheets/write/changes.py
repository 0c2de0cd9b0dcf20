"""The sheet of changes: what differs from the plan before, and how the plan now stands."""

from collections.abc import Iterator

from models.days import count_days
from models.explain.diff import ActivityChange, Diff, diff
from models.files.export import Export
from models.files.sheets.io.grid import Cell
from models.files.sheets.schema import cell_types
from models.files.sheets.schema.column import column
from models.files.sheets.write.layout import OutputSheet
from models.registry import kind_of
from models.report import Finding

_COLUMNS = {
    **dict.fromkeys(
        ("change", "in words", "activity", "well", "was on", "now on"), cell_types.TEXT
    ),
    **dict.fromkeys(("old end", "new end"), cell_types.DAY),
    "days later": cell_types.DAYS,
}


def changes_sheet(export: Export) -> OutputSheet:
    rows = [[row.get(title, "") for title in _COLUMNS] for row in _rows(export)]
    return OutputSheet(
        "Changes", [column(title, cell_type) for title, cell_type in _COLUMNS.items()], rows
    )


def _rows(export: Export) -> Iterator[dict[str, Cell]]:
    old, plan = export.previous, export.plan
    report = kind_of(plan).check(plan, export.horizon)
    terms = ", ".join(f"{k.replace('_', ' ')} {v:.10g}" for k, v in report.score.terms.items())
    yield _said("score", f"total {report.score.total:.10g} as of {export.horizon.as_of}: {terms}")
    if export.cause:
        yield _said("why", export.cause)
    if old:
        before = f"version {old.version}" if old.version else "the plan that was read"
        rows = list(_differences(diff(old.plan, old.horizon, plan, export.horizon)))
        yield _said("compared", f"with {before}" + ("" if rows else ": nothing has changed"))
        yield from rows
    else:
        yield _said("compared", "with nothing, as there is no earlier plan")
    for well in report.outlook.late_wells:
        words = f"{well.well} is due on {well.due}, and is done {count_days(well.days)} after that"
        yield _said("still late", words) | {"well": well.well, "new end": well.done}
    for what, findings in (("breach", report.breaches), ("broken rule", report.broken)):
        yield from (_finding(what, finding) for finding in findings)


def _said(change: str, words: str) -> dict[str, Cell]:
    return {"change": change, "in words": words[:1000]}


def _finding(what: str, finding: Finding) -> dict[str, Cell]:
    words = f"{finding.vessel} on {finding.day}: {finding.message}"
    return _said(what, words) | {"activity": ", ".join(finding.activities)}


def _differences(changes: Diff) -> Iterator[dict[str, Cell]]:
    yield from (_said("fact", fact) for fact in changes.facts)
    yield from map(_activity, sorted(changes.activities, key=lambda c: c.change == "shifted"))
    for well in changes.wells:
        days: dict[str, Cell] = {"old end": well.before, "new end": well.after}
        yield _said("well", well.words()) | days | {"well": well.well, "days later": well.days}
    yield from (_finding("corrected", finding) for finding in changes.corrections)


def _activity(change: ActivityChange) -> dict[str, Cell]:
    row = _said(change.change, change.words())
    row |= {"activity": change.activity, "well": change.well or ""}
    if change.before:
        row |= {"was on": change.before.vessel, "old end": change.before.end}
    if change.after:
        row |= {"now on": change.after.vessel, "new end": change.after.end}
    if change.before and change.after:
        row["days later"] = change.days
    return row
