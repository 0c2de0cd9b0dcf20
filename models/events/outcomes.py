"""What becomes of an event."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Self

from models.fields import Json
from models.remarks import Remark

_MOST_REMARKS = 12


class Outcome(StrEnum):
    """Where an event stands."""

    PENDING = "pending"
    APPLIED = "applied"
    DUPLICATE = "duplicate"
    STALE = "stale"
    REJECTED = "rejected"


@dataclass(frozen=True)
class Verdict:
    """An event's outcome, with its reason or what else its sender should know."""

    outcome: Outcome
    remarks: tuple[Remark, ...] = ()
    circumstances: Json | None = None

    @classmethod
    def refusal(cls, outcome: Outcome, reason: object) -> Self:
        return cls(outcome, (Remark(str(reason)),))

    @property
    def reason(self) -> str | None:
        return "; ".join(_some([r.words for r in self.remarks if not r.warns])) or None

    @property
    def warnings(self) -> list[str]:
        return _some([remark.words for remark in self.remarks if remark.warns])

    def adding(self, *remarks: Remark) -> Self:
        return replace(self, remarks=(*self.remarks, *remarks))

    def to_json(self) -> Json:
        return {"outcome": self.outcome, "reason": self.reason, "warnings": self.warnings}


DUPLICATE = Verdict.refusal(
    Outcome.DUPLICATE, "an event with this source and id came before; a new event needs a new id"
)


def _some(lines: list[str]) -> list[str]:
    lines = list(dict.fromkeys(lines))
    more = len(lines) - _MOST_REMARKS
    return [*lines[:_MOST_REMARKS], f"and {more} more"] if more > 0 else lines
