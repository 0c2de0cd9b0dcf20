"""One row for each method that searches voyages."""

from models.voyages.problem import VoyageProblem
from workers.method import KindMethods, Method
from workers.voyages.rule_coverage import RULES

_METHODS = {
    "ils": Method(
        "workers.voyages.ils.solve:solve",
        "iterated local search",
        warm="workers.voyages.ils.solve:warm",
    ),
    "ils-2017": Method(
        "workers.voyages.published.cunha2017:solve",
        "the iterated local search of Cunha (2017), as published",
        objectives=("horizon",),
        warm="workers.voyages.published.cunha2017:warm",
    ),
    "exact": Method(
        "workers.voyages.exact.solve:solve",
        "ils, then CP-SAT from its result, for a bound or a proof",
        objectives=("horizon",),
        rules=("well_delay", "overrun", "idle"),
        warm="workers.voyages.ils.solve:warm",
    ),
}

VOYAGE_METHODS = KindMethods(VoyageProblem, "workers.voyages.bound:bound", _METHODS, RULES)
