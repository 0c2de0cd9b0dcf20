"""The `exact` method: the default search, then CP-SAT from its result."""

from models.voyages.problem import VoyageProblem
from workers.method import Budget, Result
from workers.voyages.exact.prove import Prover
from workers.voyages.ils.solve import Search
from workers.voyages.incumbent import OnImprovement

_SEARCH_UNTIL = 0.2  # of the limit
_PROVE_UNTIL = 0.96  # the rest is for the undo pass


def solve(
    problem: VoyageProblem, budget: Budget, on_improvement: OnImprovement | None = None
) -> Result:
    """CP-SAT joins its threads before it returns, so the process may fork afterwards."""
    search = Search(problem, budget, on_improvement)
    search.improve(until=_SEARCH_UNTIL)
    proof = Prover(search.instance, search.incumbent, budget, search.deadline(_PROVE_UNTIL)).prove()
    search.undo()
    optimal = proof.optimal or search.incumbent.is_optimal
    return search.result().model_copy(update=proof._replace(optimal=optimal)._asdict())
