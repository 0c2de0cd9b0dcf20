"""What every search method is given, and what it returns."""

from collections.abc import Callable
from enum import StrEnum
from typing import Any

from pydantic import BaseModel, ConfigDict

from models.kind import RouteEntry


class Effort(BaseModel):
    """When a search stops: at whichever limit comes first. At least one is set.

    With `iterations` alone, a seed gives the same schedule at any number of threads.
    """

    model_config = ConfigDict(frozen=True)

    seconds: float | None = 1.0
    iterations: int | None = None
    seed: int = 0
    threads: int = 1


class Status(StrEnum):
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


Solver = Callable[[Any, Effort], Result]  # takes its kind's problem
