"""The search methods of each kind of plan. Their code is imported only when it is used."""

from dataclasses import dataclass, field
from pkgutil import resolve_name

from pydantic import BaseModel

from models.errors import InputError, unknown
from models.fields import Json
from models.voyages.problem import VoyageProblem
from workers.search import Effort, Result, Solver

DEFAULT = "ils"
REPAIR = "repair"  # every kind's method that searches nothing


@dataclass(frozen=True)
class Toolbox:
    """A kind's searches. Functions are named as `module:function`."""

    problem: type[BaseModel]
    bound: str  # problem -> a cheap bound on the total, or None; imports no solver
    warm: str  # loads or compiles the kind's kernels
    methods: dict[str, str] = field(default_factory=dict)


TOOLBOXES = {
    "voyages": Toolbox(
        problem=VoyageProblem,
        bound="workers.voyages.bound:bound",
        warm="workers.voyages.ils:warm",
        methods={
            "ils": "workers.voyages.ils:solve",
        },
    ),
}


def require_method(method: str, kind: str | None = None) -> str:
    """Refuse a method that this kind, or else every kind, lacks."""
    toolboxes = [TOOLBOXES[kind]] if kind else TOOLBOXES.values()
    known = {REPAIR, *(name for toolbox in toolboxes for name in toolbox.methods)}
    if method not in known:
        raise InputError(unknown(f"{kind} method" if kind else "method", method, known))
    return method


def load(kind: str, method: str) -> Solver:
    """Import a method, and compile its kernels if this is their first use."""
    toolbox = TOOLBOXES[kind]
    resolve_name(toolbox.warm)()
    solver: Solver = resolve_name(toolbox.methods[method])
    return solver


def solve(kind: str, method: str, problem: Json, effort: Effort) -> Result:
    return load(kind, method)(TOOLBOXES[kind].problem.model_validate(problem), effort)


def cheap_bound(kind: str, problem: BaseModel) -> float | None:
    bound: float | None = resolve_name(TOOLBOXES[kind].bound)(problem)
    return bound
