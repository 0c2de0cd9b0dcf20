"""Two stored versions of a plan, and what lies between them."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from sqlmodel import Session

from models.explain.diff import Diff, diff
from models.fields import Json
from models.plan import Plan
from models.service_errors import DamagedError
from models.store.versions import Version, get_plan, get_version, list_versions, require_intact

_MOST_CAUSES = 50


@dataclass(frozen=True)
class Comparison:
    """Two versions of a plan, with their documents and the versions between them."""

    old: Version
    new: Version
    old_plan: Plan
    new_plan: Plan
    between: list[Version]  # the last of those after the older, up to and with the newer

    @cached_property
    def diff(self) -> Diff:
        return diff(self.old_plan, self.old.horizon, self.new_plan, self.new.horizon)

    def to_json(self) -> Json:
        return {
            "plan": self.new.plan,
            "from": self.old.number,
            "to": self.new.number,
            "causes": [{"version": v.number, **v.cause.model_dump()} for v in self.between],
            "score": {"from": self.old.score, "repaired": self.new.repaired, "to": self.new.score},
            **self.diff.to_json(),
        }


def compare(session: Session, name: str, first: int | None, second: int | None) -> Comparison:
    """`second` is by default the newest version, and `first` the last whole one before it."""
    new = get_version(session, name, second)
    old = get_version(session, name, _whole_before(session, new) if first is None else first)
    low, high = sorted((old.number, new.number))
    between = list_versions(session, name, limit=min(_MOST_CAUSES, high - low), before=high + 1)
    return Comparison(old, new, get_plan(session, old), get_plan(session, new), between)


def _whole_before(session: Session, version: Version) -> int:
    for number in range(version.number - 1, 0, -1):
        with suppress(DamagedError):
            require_intact(session, get_version(session, version.plan, number))
            return number
    return version.number
