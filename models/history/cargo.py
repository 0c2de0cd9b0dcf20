"""The activities of one past entry: in which order they were done, and which had no time."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from models.history.reports import PastEntry, Report, Room
from models.history.work_rules import WorkRules


class Fit(NamedTuple):
    """The verdict on an unreported activity that lies before a report."""

    activity: str
    days: int
    fitting: int  # of those days, how many fit
    done: bool


def order_by_reports(
    entry: PastEntry, names: Sequence[str], start: int, rules: WorkRules
) -> Iterator[tuple[str, Fit | None, Report | None]]:
    """The activities in order, each with the verdict on it and the report that called for one."""
    calendar = rules.calendar(entry.vessel)
    now = calendar.work(start, entry.assumption.setup_days or 0)
    reported = {report.activity for report in entry.reports}
    waiting: dict[str, tuple[Fit | None, Report | None]] = {
        name: (None, None) for name in names if name not in reported
    }
    for report in entry.reports:
        for name in (a for a in names[: names.index(report.activity)] if a in waiting):
            verdict = fit(name, entry.vessel, now, report.room, rules)
            waiting[name] = verdict, report
            if verdict.done or name in entry.assumption.long_done:
                now = calendar.work(now, verdict.days)
                yield name, waiting.pop(name)[0], report
        yield report.activity, None, None
        now = report.end
    for name, (deferred, cause) in waiting.items():
        yield name, deferred, cause


def fit(name: str, vessel: str, begin: int, room: Room, rules: WorkRules) -> Fit:
    """Unreported work counts as done if at least half its days fit before the reported work."""
    calendar, days = rules.calendar(vessel), rules.days(name, vessel)
    if calendar.work(begin, days) <= room.tolerated:
        return Fit(name, days, days, done=True)
    fitting = calendar.working_days(begin, room.begin)
    return Fit(name, days, fitting, done=2 * fitting >= days)
