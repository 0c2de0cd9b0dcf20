"""Warns of a report that seems to repeat an event which a planner accepted in a scenario.

A scenario is often accepted ahead of the official report. If that has another id, both count.
"""

from collections.abc import Iterable, Iterator

from models.events.base import Data
from models.events.retraction.log import LoggedEvent
from models.remarks import Remark

SAME_DAYS = 90  # within which a report with the same facts is suspect
_SIMILAR_DAYS = 14  # and one with other figures
_MERE_WORDS = {"notes", "labels", "reason", "outage"}


def echoes(report: LoggedEvent, accepted: Iterable[LoggedEvent]) -> Iterator[Remark]:
    data = report.data
    for old in accepted:
        if not may_be_one(old.data, data):
            continue
        age = (report.circumstances.day - old.circumstances.day).days
        same = _facts(old.data) == _facts(data)
        if age <= (SAME_DAYS if same else _SIMILAR_DAYS):
            yield Remark(
                f"it {'matches' if same else 'resembles'} event {old.event.id} "
                f"({old.data.words()}), which a planner accepted with a scenario in version "
                f"{old.version}; if they are one event, undo {old.event.id} so that it counts once",
                warns=True,
            )


def _facts(data: Data) -> dict[str, object]:
    return data.model_dump(exclude=_MERE_WORDS)


def may_be_one(old: Data, new: Data) -> bool:
    """Type and subjects agree, two spans of days meet, and two changes of an object share a key."""
    if type(old) is not type(new) or old.subjects() != new.subjects():
        return False
    if _facts(old) == _facts(new):
        return True
    first, second = dict(old), dict(new)
    if "from_" in first and "until" in first:
        return bool(first["from_"] <= second["until"] and second["from_"] <= first["until"])
    objects = [key for key, value in first.items() if isinstance(value, dict) and key != "labels"]
    return all((first[key].keys() & (second[key] or {}).keys()) - {"id"} for key in objects)
