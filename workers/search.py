"""What every search method is given, and what it returns."""

from collections.abc import Callable
from typing import Any

from pydantic import BaseModel, ConfigDict

from models.kind import Leg


class Effort(BaseModel):
    """When a search stops: at whichever limit comes first. At least one is set.

    With `iterations` alone, a seed gives the same schedule at any number of threads.
    """

    model_config = ConfigDict(frozen=True)

    seconds: float | None = 1.0
    iterations: int | None = None
    seed: int = 0
    threads: int = 1


class Result(BaseModel):
    """The best routes found for every vessel of the problem, never worse than those given."""

    routes: dict[str, list[Leg]]
    iterations: int = 0
    seconds: float = 0.0  # spent searching, without loading or compiling kernels
    bound: float | None = None  # on the whole plan's total, with all outside the problem fixed
    optimal: bool = False


Solver = Callable[[Any, Effort], Result]  # takes its kind's problem
