"""Finished work, as all that learns from it sees it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from models.uncertainty import label_text

_COPIED = 0.9  # the share of exact plans above which they must have been written afterwards


class Case(NamedTuple):
    """One finished activity."""

    days: float  # that it really took
    planned: float | None = None
    type: str | None = None
    labels: tuple[str | None, ...] = ()  # its value for each label that it is grouped by
    vessel: str | None = None
    began: date | None = None
    ended: date | None = None


@dataclass
class PastWork:
    """The cases in a file or a history, and the activities that gave none."""

    cases: list[Case]
    by: tuple[str, ...] = ()  # the names of the cases' labels
    left_out: Counter[str] = field(default_factory=Counter)  # by the reason, in words
    net_of_outages: bool = False  # or else breakdowns and weather are within the cases' days


class Spellings:
    """Gives names that differ only in case or spacing the spelling that came first."""

    def __init__(self) -> None:
        self._first: dict[tuple[object, str], str] = {}

    def __call__(self, column: object, name: str) -> str | None:
        text = " ".join(name.split())
        return self._first.setdefault((column, label_text(name)), text) or None


def without_copied_plans(cases: Sequence[Case]) -> list[Case]:
    """Planned days that nearly always equal the real ones are the real ones, written twice."""
    exact = [abs(case.days - case.planned) for case in cases if case.planned]
    # One day less is a count from date to date.
    shares = (exact.count(off) / len(exact) for off in (0, 1) if exact)
    if max(shares, default=0) < _COPIED:
        return list(cases)
    return [case._replace(planned=None) for case in cases]
