"""Solves a published MILP within the time that its attempt has left."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workers.campaigns.attempt import INFEASIBLE, Answer, Attempt
from workers.campaigns.linear.mathopt_core import WHOLE, Engine, minimise
from workers.campaigns.solver_process import last_in_time
from workers.method import Result

Decoder = Callable[[NDArray[np.float64]], tuple[dict[str, str], dict[str, float]]]


def run(attempt: Attempt, answers: Callable[[], Iterable[Answer]]) -> Result:
    """Limits are hard in every MILP, so an activity that alone breaches one settles the matter."""
    if attempt.bound.breach:
        return attempt.result(INFEASIBLE)
    if not attempt.problem.activities:
        return attempt.result(Answer(attempt.given))
    return attempt.result(last_in_time(answers, attempt.seconds_left, Answer()))


def answer(
    attempt: Attempt, model: Any, decode: Decoder, engine: Engine = Engine.HIGHS, share: float = 1
) -> Answer:
    """Minimise a `ModelProto` in a share of the time left. `decode` gives vessels and starts."""
    budget = attempt.budget.model_copy(update={"seconds": attempt.seconds_left * share})
    solved = minimise(model, budget, engine, gap=WHOLE if attempt.has_whole_costs else 1e-6)
    if solved.infeasible:
        return INFEASIBLE
    visits = None if solved.values is None else attempt.schedule(*decode(solved.values))
    return Answer(visits, solved.bound, iterations=solved.nodes)
