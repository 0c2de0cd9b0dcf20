"""What a search method declares about itself."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Rule(NamedTuple):
    """A rule of the format that some methods lack."""

    meaning: str
    binds: Callable[[Any], bool]  # whether its kind's problem has work that the rule affects


@dataclass(frozen=True)
class Method:
    """One way to search. Functions are named as `module:function`."""

    function: str  # (problem, effort, **options) -> Result
    summary: str
    objectives: Collection[str] | None = None  # None: all
    rules: Collection[str] | None = None  # of its toolbox's rules; None: all
    warm: str | None = None  # loads or compiles its kernels
    options: Mapping[str, object] = field(default_factory=dict)

    def covers(self, objective: str | None, rules: Collection[str]) -> bool:
        aims = self.objectives is None or objective in self.objectives
        return aims and (self.rules is None or all(rule in self.rules for rule in rules))
