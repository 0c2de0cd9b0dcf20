"""The events of a batch, indexed by what they are about."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta

from models.events.base import Subject
from models.events.envelope import TYPE_PREFIX
from models.events.requests import ReplanRequested
from models.events.retraction.log import LINKS_SOURCE, EventLog, Key, LoggedEvent
from models.explain.ledger import Share
from models.fields import Json
from models.plan import Outage

_WORDS_KEPT = 400

# The types of event, and the keys of an edit, that can change each side of an activity.
RELEASE = frozenset(("release.shifted", "link.moved", "release", "linked_release", "release_after"))
PIN = frozenset(("activity.pinned", "activity.unpinned", "activity.assigned"))
START = frozenset(("voyage.started", "activity.finished", "activity.progressed"))
PLACE = frozenset((
    "activity.assigned", "activity.added", "activity.cancelled", "activity.reopened",
    "vessels", "family", "after", "load", "well",
))  # fmt: skip
LENGTH = frozenset((
    "activity.delayed", "activity.progressed", "activity.finished", "activity.reopened",
    "days", "extra_days", "remaining_days", "finished_on", "type",
))  # fmt: skip
CONTRACT = frozenset(("vessel.contracted",))


@dataclass(frozen=True, eq=False)
class Report:
    """An event that may move a well. A retraction has the subjects and the data of its target."""

    key: Key
    share: Share  # with no days yet
    subjects: Sequence[Subject]
    marks: frozenset[str]  # its type, and the keys of the object that it edits
    data: Json
    told_in: str  # the id of the event that has the data
    added_days: int  # of a delay


class Reports:
    """The reports of a batch, oldest first."""

    def __init__(self, reports: Sequence[Report]) -> None:
        self.all = reports
        self._order = {report: index for index, report in enumerate(self.all)}
        self._about: dict[Subject, list[Report]] = defaultdict(list)
        for report in self.all:
            for subject in report.subjects:
                self._about[subject].append(report)

    @classmethod
    def of(cls, standing: Sequence[LoggedEvent], log: EventLog) -> "Reports":
        """A request for a search is no report. The log is read only for retractions."""
        known = {one.key: one for one in log.events} if any(e.target for e in standing) else {}
        return cls([report for one in standing if (report := _report(one, known))])

    def about(self, what: str, names: Iterable[str], marks: Collection[str] = ()) -> list[Report]:
        found = {report for name in names for report in self._about.get((what, name), ())}
        marked = (report for report in found if not marks or not report.marks.isdisjoint(marks))
        return sorted(marked, key=self._order.__getitem__)

    def newest(self, what: str, names: Iterable[str], marks: Collection[str]) -> Report | None:
        return next(reversed(self.about(what, names, marks)), None)

    def of_outage(self, vessel: str, outage: Outage) -> Report | None:
        """The report that set or ended an outage, and else the newest about its vessel."""
        back = str(outage.until + timedelta(1))

        def fit(report: Report) -> tuple[bool, bool]:
            data = report.data
            named = outage.id is not None and outage.id == data.get("outage", report.told_in)
            ends_it = "outage" not in data and str(outage.from_) <= data.get("on", "") <= back
            return named or ends_it or data.get("from") == str(outage.from_), "on" in data

        return max(reversed(self.about("vessel", [vessel])), key=fit, default=None)


def _report(one: LoggedEvent, known: dict[Key, LoggedEvent]) -> Report | None:
    told, sign = one, 1
    while told.target in known:
        told, sign = known[told.target], -sign
    if told.target or (told is one and isinstance(one.data, ReplanRequested)):
        return None  # if it has a target, it took back an event of the same batch
    data, words = told.event.data, told.data.words()[:_WORDS_KEPT]
    if told is not one:
        words = f"event {told.event.id} {'is taken back' if sign < 0 else 'stands again'} ({words})"
    elif one.event.source != LINKS_SOURCE:  # the id of a link's event tells nobody anything
        words += f" (event {one.event.id})"
    type = told.event.type.removeprefix(TYPE_PREFIX)
    edited = (key for value in data.values() if isinstance(value, dict) for key in value)
    marks = frozenset((type, *(() if type == "activity.added" else edited)))
    days = sign * data["days"] if type == "activity.delayed" else 0
    share = Share(0, "event", words, *one.key)
    return Report(one.key, share, told.data.subjects(), marks, data, told.event.id, days)
