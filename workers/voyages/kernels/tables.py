"""The arrays that the kernels work on. They hold a subproblem: a few vessels and their work.

A route is a row of nodes. A node is an activity's number, or BREAK, which ends a voyage. A voyage
also ends where the next activity does not fit, so overloads arise only where they have a penalty.
A locked voyage is one node, and its activities have consecutive numbers.

Days are a vessel's working days (see `Workdays`), except in fields marked as calendar days.
"""

from collections import namedtuple
from typing import TYPE_CHECKING, Any, NamedTuple

from models.voyages.preferences import WellCost
from models.voyages.problem import VoyageProblem
from models.voyages.terms import VESSEL_TERMS
from workers.kernels.records import Table, record, with_array_view

BREAK = NONE = -1
NEVER = 2**50  # beyond any schedule within the limits on input, and far from overflow
SPARE_ROWS = 2  # after the vessels' own rows, for the two routes that a move would change

LINE, MANIFOLD, MIXED, MAINTENANCE = 1, 2, 3, 0  # so that the type of a cargo is a bitwise or


VESSEL = record(
    "must_end_by",
    "room",  # its window's working days
    "opens",  # calendar
    "closes",  # calendar
    "until",  # calendar
    "overrun_if_unused",
    "first_outage",
    "last_outage",  # not included
    "days_worked",
    "first_fixed",  # its range of `Tables.fixed`
    "last_fixed",
    real=("capacity", "promised"),  # the charges of its promised voyages that are not fixed
)
OUTAGE = record("after", "days")
ACTIVITY = record(
    "days",
    "size",  # of the node that it leads, in activities
    "well",
    "effective_due",  # calendar: its well is late, for the search, if it ends later
    "deadline",  # calendar
    "pin",  # calendar
    "origin",  # its vessel's number in the subproblem, or -1
    "origin_end",  # calendar
    "min_days",  # of the node that it leads, with setup and return if it sails alone
    "slot",  # of its end in `SearchState.ends`; NONE unless its well has a WELL_COST
    "promise",  # the same number for the activities of one promised voyage
    "promise_size",  # in nodes; 0 if it is in none
    "promise_before",
    real=("line_load", "promise_charge"),  # its load if it is a line that may share a voyage
)
ASSIGNMENT = record(  # a node on one vessel
    "ready",  # NEVER if the vessel may not do it
    "days",
    "type",
    "safe_end",  # up to which it passes no effective due date, deadline or pin
    "moved",
    real=("load",),  # infinite if it must sail alone
)
SETUP = record("before", "after")
WELL = record(
    "external_delay",  # the days that other vessels' work makes it late anyway
    "late",  # scratch, 0 between uses
    real=("price",),  # of a day
)
_TERM_NAMES = [term.name for term in VESSEL_TERMS]
_TERM_FIELDS = record(
    *_TERM_NAMES,
    "nodes",
    "end",
    "splits",  # voyages that ended with no BREAK, for want of room
    "overloads",  # voyages that carry too much
    "breach",
    "moved",
    "shift",
    "lates",
    "changes",
    real=(
        "energy",  # without its wells
        "well_cost",  # of its wells' delay, if no other vessel made them late
        "cargo_charge",  # for the promised voyages that it lacks
        "slip",  # the days by which it is expected to end later than planned
    ),
)
# Of one route. Each declared term is a field, and `amounts` is all of them as an array.
TERMS = with_array_view(_TERM_FIELDS, "amounts", len(_TERM_NAMES))
WELL_COST = record(  # whole_plan: in place of WELL
    "first_slot",  # its range of `SearchState.ends`
    "last_slot",
    "seen",  # scratch, 0 between uses
    real=("cost", "curvature", "variance", *WellCost._fields),  # the curvature is 1 / (4 margin)
)
CHANGE = record("well", "slot", "end", real=("mean", "variance"))
VOYAGE = record("first", "last", "start", "worked", "end")  # its nodes; `worked` ends its setup
LATE = record("well", "days")
SUM = record("min_days", real=("line_load",))
PLACE = record("vessel", "index")  # of a node


class Risks(NamedTuple):
    """As in `models.expected.moments`. The tables are empty unless the plan states its risks."""

    overruns: Table  # by activity and vessel
    releases: Table
    downtime: Table
    weather: Table
    fading: float
    free: Table
    ready: Table  # calendar, by activity


class Tables(NamedTuple):
    """What a search only reads."""

    vessels: Table
    outages: Table
    activities: Table
    assignments: Table  # by vessel and activity
    setups: Table  # by type of cargo
    node_activities: Table  # the activities that are nodes, and that moves may take
    fixed: Table  # nodes and BREAKs that follow each vessel's route, and that no move takes
    risks: Risks
    partner_reach: int = 5  # in nodes: how far from the same point of another route a move reaches


class SearchState(NamedTuple):
    """A subproblem's routes, as one search changes them."""

    nodes: Table  # by row and position
    terms: Table  # by row
    lates: Table  # by row, its activities that end past their well's effective due date
    sums: Table  # by vessel and position, over the nodes before it
    wells: Table
    places: Table  # by activity
    best: Table  # the nodes of the best routes so far, padded with BREAK
    # Under whole_plan, these take the place of `wells` and `lates`.
    well_costs: Table
    ends: Table  # calendar: of the activities of each well in turn
    changes: Table  # by spare row, the ends that differ from those
    # These are empty unless the plan states its risks.
    estimates: Table  # beside `ends`
    voyages: Table  # of the row that was timed last


if TYPE_CHECKING:
    TermWeights = Any
else:
    TermWeights = namedtuple("TermWeights", _TERM_NAMES)


class Penalties(NamedTuple):
    """The weights of the energy that a run minimises. The best routes are kept by their rank."""

    weights: TermWeights
    move_cost: float
    breach: float
    move_penalty: float  # on top of the move cost
    shift: float  # at 0, shift is not measured
    unfilled: float  # of an empty voyage; it falls with the square of the load, to 0 when full
    overload: float  # of a whole capacity; at 0, no voyage is overloaded

    @staticmethod
    def of(problem: VoyageProblem, *others: float) -> "Penalties":
        """The problem's own weights, and then the fields from `breach` on. Those left out are 0.

        All are floats, or the kernels would be compiled again.
        """
        prices = problem.prices
        weights = TermWeights(*(float(prices[name]) for name in _TERM_NAMES))
        rest = [problem.move_cost, *others, *[0] * len(Penalties._fields)]
        return Penalties(weights, *map(float, rest[: len(Penalties._fields) - 1]))
