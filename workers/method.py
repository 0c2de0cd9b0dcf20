"""The contract of a search method: what it declares, what it is given and what it returns."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from pydantic import BaseModel, ConfigDict

from models.kind import RouteEntry


class Rule(NamedTuple):
    """A rule of the format that some methods lack."""

    meaning: str
    binds: Callable[[Any], bool]  # whether a problem has work that the rule affects


@dataclass(frozen=True)
class Method:
    """One way to search, and what it covers. Functions are named as `module:function`."""

    function: str  # (problem, budget, **options) -> Result
    summary: str
    objectives: Collection[str] | None = None  # None: all
    rules: Collection[str] | None = None  # names in its kind's `rules`; None: all
    warm: str | None = None  # loads or compiles its kernels
    options: Mapping[str, object] = field(default_factory=dict)

    def covers(self, objective: str | None, rules: Collection[str]) -> bool:
        has_objective = self.objectives is None or objective in self.objectives
        return has_objective and (self.rules is None or all(rule in self.rules for rule in rules))


@dataclass(frozen=True)
class KindMethods:
    """The methods of one kind of plan, and the rules that some of them lack."""

    problem: type[BaseModel]
    bound: str  # `module:function`: problem -> a cheap bound on the total; imports no solver
    methods: Mapping[str, Method]
    rules: Mapping[str, Rule] = field(default_factory=dict)
    require_size: Callable[[Any], None] | None = None  # refuses a problem that no method finishes


class Budget(BaseModel):
    """When a search stops: at whichever limit comes first. At least one is set.

    With `iterations` alone, a seed gives the same schedule at any number of threads.
    """

    model_config = ConfigDict(frozen=True)

    seconds: float | None = 1.0
    iterations: int | None = None
    seed: int = 0
    threads: int = 1
    stop_early: bool = False  # the limits are ceilings: stop once further runs find nothing better


class Status(StrEnum):
    """What is known about a result's quality."""

    OPTIMAL = "optimal"  # no breach, and no total is better
    FEASIBLE = "feasible"  # no breach
    INFEASIBLE = "infeasible"  # proven: every schedule has a breach
    NOT_FOUND = "not_found"  # the method found no schedule without a breach; there may be one


class Result(BaseModel):
    """The best routes found for every vessel of the problem, never worse than those given."""

    routes: dict[str, list[RouteEntry]]
    iterations: int = 0
    seconds: float = 0.0  # spent searching, without loading or compiling kernels
    bound: float | None = None  # on the whole plan's total, with all outside the problem fixed
    optimal: bool = False
    failure: Status | None = None  # INFEASIBLE or NOT_FOUND, where the routes do not tell
    own_total: float | None = None  # of a method's own schedule, even if the given one is better


Solver = Callable[[Any, Budget], Result]  # takes its kind's problem
