"""Stored versions and events, as the terminal shows them."""

from collections.abc import Sequence
from zoneinfo import ZoneInfo

from daemon.cli.output import Output
from daemon.cli.views import reports
from models.authors import signed
from models.store import inbox
from models.store.comparison import compare
from models.store.database import Database
from models.store.tables import EventRow
from models.store.versions import Version


def show_events(out: Output, rows: Sequence[EventRow], zone: ZoneInfo) -> None:
    out.table(
        ["received", "plan", "source", "id", "outcome", ">version", "what"],
        [
            [
                f"{row.received_at.astimezone(zone):%Y-%m-%d %H:%M:%S}",
                *(row.plan, row.source, row.id, row.outcome, row.version),
                _event_words(row),
            ]
            for row in rows
        ],
    )
    for row in rows:
        for words in row.warnings or ():
            out.say(f"Warning on event {row.id}: {words}", "bold")


def _event_words(row: EventRow) -> str:
    words = ": ".join(filter(None, (inbox.summary(row) or row.type, row.reason)))
    words += f" (taken back by event {row.retracted_by})" if row.retracted_by else ""
    # An event from the stream is its source's, which has a column of its own.
    return signed(words, [row.author] if row.author and row.author != row.source else [], row.note)


def search_words(version: Version) -> str:
    search = version.search
    words = "Nothing was searched."
    if search.groups:
        groups = ", ".join(search.groups)
        words = f"Searched {groups} with {search.method} in {search.seconds:g} s"
        bound = "" if search.bound is None else f"; no total can beat {search.bound:.10g}"
        words += ("; this is optimal" if search.optimal else bound) + "."
    return words + " Degraded: not every search answered in time." * version.degraded


def show_comparison(
    out: Output,
    database: Database,
    name: str,
    first: int | None,
    second: int | None,
    most: int | None = None,
) -> None:
    with database.read() as session:
        comparison = compare(session, name, first, second)
    if out.as_json:
        out.json(comparison.to_json())
        return
    old, new = comparison.old, comparison.new
    out.say(f"{name}: version {old.number} to version {new.number}", "bold")
    causes = [
        signed(f"version {v.number}: {v.cause.summary}", v.cause.authors, v.note)
        for v in comparison.between
    ]
    out.bullets("Why", causes, most)
    reports.show_diff(out, comparison.diff, most)
    scores = {f"version {old.number}": old.score}
    if new.number == old.number + 1 and new.search.groups:
        scores["repaired"] = new.repaired
    reports.show_scores(out, scores | {f"version {new.number}": new.score})
    if old.horizon != new.horizon:
        days = [f"{v.horizon_days} days from {v.as_of}" for v in (old, new)]
        out.say(f"Each score covers its own horizon: {days[0]}, and {days[1]}.", "dim")
