"""One row for each method that searches campaigns. A variant is named `method:variant`."""

from collections.abc import Collection

from models import limits
from models.campaigns.problem import CampaignProblem
from models.errors import InputError
from workers.campaigns.rule_coverage import RULES
from workers.method import KindMethods, Method

_HERE = "workers.campaigns"
_ILS_KERNELS = "workers.campaigns.ils.solve:warm"

_ON_PLANNED_DAYS = tuple(name for name in RULES if name != "uncertainty")
_ORDER_OBJECTIVES = ("makespan", "completion", "well_delay", "oil_loss", "production")
_ORDER_RULES = ("travel", "limits", "same_vessel", "move_cost")
_ROUTING_RULES = ("travel", "shortcuts", "limits", "same_vessel", "move_cost")
_INDEXED_RULES = ("limits", "planned_outages", "move_cost")
_INSERTION_RULES = (
    *("travel", "shortcuts", "limits", "same_vessel"),
    *("planned_outages", "unplanned_outages"),
)
_TABU_OBJECTIVES = ("oil_loss", "production")
_TABU_RULES = ("travel", "shortcuts", "unordered_wells")


def _row(
    module: str,
    summary: str,
    objectives: Collection[str] | None = None,
    rules: Collection[str] | None = None,
    warm: str | None = None,
    **options: object,
) -> Method:
    return Method(f"{_HERE}.{module}:solve", summary, objectives, rules, warm, options)


def _routing(summary: str, *objectives: str, **options: bool) -> Method:
    return Method(
        f"{_HERE}.published.milp.routing:solve", summary, objectives, _ROUTING_RULES, None, options
    )


_METHODS = {
    "ils": _row("ils.solve", "iterated local search", warm=_ILS_KERNELS),
    "exact": _row(
        "exact.solve",
        "constraint model, started from ils",
        None,
        _ON_PLANNED_DAYS,
        warm=_ILS_KERNELS,
    ),
    "exact:cold": _row(
        "exact.solve", "constraint model, with no start", None, _ON_PLANNED_DAYS, cold=True
    ),
    "milp-order": _row(
        "published.milp.disjunctive", "order MILP, VOA-RL", _ORDER_OBJECTIVES, _ORDER_RULES
    ),
    "milp-order:bm": _row(
        "published.milp.disjunctive",
        "order MILP, VOA-BM",
        _ORDER_OBJECTIVES,
        _ORDER_RULES,
        big_m=True,
    ),
    "milp-routing": _routing(
        "drillship MILP 2, 3 or 4, by objective", "makespan", "vessel_days", "completion"
    ),
    "milp-routing:1": _routing("makespan alone", "makespan", ties=False),
    "milp-routing:2": _routing("sum of rig finishes", "vessel_days"),
    "milp-routing:3": _routing("sum of ends", "completion"),
    "milp-routing:4": _routing("makespan, then sum of ends", "makespan"),
    "milp-routing:5": _routing("each link on one rig", "makespan", ties=False, one_rig=True),
    "insertion": _row(
        "published.insertion.solve", "insertion, then swaps", ("makespan",), _INSERTION_RULES
    ),
    "milp-bucket": _row(
        "published.milp.bucket_indexed", "bucket-indexed MILP", ("completion",), _INDEXED_RULES
    ),
    "milp-time": _row(
        "published.milp.time_indexed", "time-indexed MILP", ("completion",), _INDEXED_RULES
    ),
    "tabu": _row(
        "published.tabu.pure",
        "H1, then pure tabu",
        _TABU_OBJECTIVES,
        _TABU_RULES,
        f"{_HERE}.published.tabu.pure:warm",
    ),
    "tabu-cp": _row(
        "published.tabu.hybrid",
        "H1, then tabu with CP",
        _TABU_OBJECTIVES,
        _TABU_RULES,
        f"{_HERE}.published.tabu.hybrid:warm",
    ),
    "bounds": _row(
        "solver_bounds", "no search: the best bound", ("makespan", "production"), _ON_PLANNED_DAYS
    ),
}


def _require_size(problem: CampaignProblem) -> None:
    """Every method holds the days of each activity on each vessel that may do it."""
    choices = sum(len(activity.days) for activity in problem.activities)
    if choices > limits.SEARCH_CHOICES:
        raise InputError(
            f"its activities have {choices:,} choices of vessel, and a search takes at most "
            f"{limits.SEARCH_CHOICES:,}; give the vessels more families, or use the method repair"
        )


CAMPAIGN_METHODS = KindMethods(
    CampaignProblem, f"{_HERE}.bounds.quick:bound", _METHODS, RULES, _require_size
)
