"""Divides the days between two repaired schedules among the events that lie between them."""

from collections.abc import Iterator

from models.days import first_day
from models.explain.attribution.reports import (
    CONTRACT,
    LENGTH,
    PLACE,
    RELEASE,
    START,
    Report,
    Reports,
)
from models.explain.attribution.schedule import Schedule
from models.explain.attribution.walk import Walk
from models.explain.ledger import Share, Shares

_TIMING = LENGTH | PLACE | START


class Split:
    """Each well's shares add up to its change. A date that comes or goes has one, with no days."""

    def __init__(self, before: Schedule, after: Schedule, reports: Reports) -> None:
        self._sides, self._reports = (before, after), reports
        self._guessed: list[Report] = []
        wells = {**after.well_ends, **before.well_ends} if reports.all else {}
        changed = (w for w in wells if before.well_ends.get(w) != after.well_ends.get(w))
        self.shares: Shares = {well: self._shares(well) for well in changed}

    def doubtful(self) -> Report | None:
        """An event whose days the chains may not tell, as it did more than shift work."""
        reports, (before, after) = self._reports, self._sides
        if len(reports.all) < 2 or not self.shares:
            return None
        moved = {name: vessel for name, vessel, *_ in before.order ^ after.order}
        if not moved and not self._guessed:
            return None
        nearby = [name for name, vessel, *_ in before.order if vessel in moved.values()]
        lists = (
            reports.about("activity", moved, PLACE),
            reports.about("activity", moved, START | RELEASE),
            self._guessed,
            reports.about("vessel", moved.values()),
            reports.about("activity", nearby),
        )
        return next((own[-1] for own in lists if own), None)

    def _shares(self, well: str) -> list[Share]:
        was, now = (side.well_ends.get(well) for side in self._sides)
        days, reports = now - was if was and now else 0, self._reports
        if len(reports.all) == 1:
            return [reports.all[0].share._replace(days=days)]
        walk = Walk(*self._sides, reports)
        walk.follow(well, days)
        claims, unowned = {report: own for report, own in walk.claims.items() if own}, []
        if (rest := days - sum(claims.values())) or not days:
            likeliest = next((own[-1] for own in self._suspects(well, rest, walk) if own), None)
            self._guessed.append(likeliest or reports.all[-1])
            if likeliest:
                claims[likeliest] = claims.get(likeliest, 0) + rest
            else:
                unowned = [Share(rest, "event", f"{len(reports.all):,} events together")]
        return [*(report.share._replace(days=own) for report, own in claims.items()), *unowned]

    def _suspects(self, well: str, days: int, walk: Walk) -> Iterator[list[Report]]:
        """The events that may own the days that no link claims, the likelier lists first.

        Such days come from a longer setup, an old outage that is now met, or work laid out anew.
        """
        sides, reports = self._sides, self._reports
        yield [report for report, own in walk.claims.items() if own * days > 0][::-1]
        chain = [*(name for side in sides for name in side.work[well]), *walk.passed]
        yield reports.about("activity", chain, _TIMING)
        vessels = {at.vessel for side in sides for name in chain if (at := side.place(name))}
        end = max(side.well_ends.get(well, 0) for side in sides)
        earlier = [
            name
            for side in sides
            for lane in side.timeline.lanes
            if lane.vessel.id in vessels
            for slot in lane.slots
            if slot.start < end
            for name in slot.entry.activities
        ]
        yield reports.about("activity", earlier, _TIMING)
        yield [
            report
            for vessel in sorted(vessels)
            for side, other in (sides, sides[::-1])
            for outage in side.outages[vessel]
            if outage not in other.outages[vessel] and first_day(outage.from_) < end
            if (report := reports.of_outage(vessel, outage))
        ]
        yield reports.about("activity", [*earlier, *chain], RELEASE)
        yield reports.about("vessel", vessels, CONTRACT)
        yield reports.about("well", [well])
        yield [report for report in reports.all if not report.subjects]
