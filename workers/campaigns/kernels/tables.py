"""The arrays that the kernels work on.

A schedule is a graph of nodes, numbered in this order:

    activities
    finishes     one a vessel, after its last activity
    openings     one a well that several activities open, after them all
    start nodes  one a vessel, before its first activity

A vessel's route is a list that is linked both ways, from its start node to its finish. So is the
work on a well, unless links already order it. Every objective is then a sum of one term a node.
"""

from typing import NamedTuple

from workers.kernels.records import Table, record

NONE = -1
NEVER = 2**40  # 100,000 activities, each with the longest trip, lag and work, end before 2**34


# A `first_x` and `last_x` pair is a range of the table `x`s, without its last row.
FACT = record(
    "ready",
    "first_end",  # 0 if nothing but its start holds its end back
    "latest_start",
    "pin",
    "deadline",
    "counts_from",  # each day of its end from here to `counts_until` costs `weight`
    "counts_until",
    "origin",
    "origin_end",
    "first_link",
    "last_link",
    "first_follower",
    "last_follower",
    real=("weight", "notice_charge", "date_charge", "variance"),  # as `ProblemWell.variance`
)
SITE = record(  # what only a move needs to know of a node
    "place",  # the same number for the same place
    "well",  # NONE unless the travel table has it
    "first_trip",
    "last_trip",
    "first_option",
    "last_option",
    "next_on_same_vessel",  # the next in a ring of activities that share a vessel
    "next_at_place",  # the next in a ring of activities at the same place
    real=("x", "y"),  # not numbers if it has no position
)
VESSEL = record("first_pause", "last_pause", "first_planned", "last_planned", real=("speed",))
LINK = record("node", "lag", "from_start", "to_end")
OUTAGE = record("down", "up")
TRIP = record("well", "days")


class Tables(NamedTuple):
    """A problem. Threads share it, and never write to it."""

    activities: int  # how many, which is also the first finish's number
    first_start_node: int  # also the number of nodes that are timed
    has_loose_links: bool  # leads or links to an end, with which a follower may start first
    facts: Table
    sites: Table
    vessels: Table
    links: Table
    followers: Table  # of node numbers
    options: Table  # of vessel numbers
    outages: Table
    trips: Table  # for each well, sorted by the other well
    days: Table  # by activity and vessel; 0 if the vessel may not do it
    # These are as in `models.expected.moments`, and empty unless the plan states its risks.
    is_uncertain: bool
    overruns: Table  # by activity and vessel
    releases: Table
    downtime: Table
    weather: Table
    fading: float


NODE = record(
    "vessel",
    "previous",
    "next",
    "well_previous",
    "well_next",
    "trip",  # days under way from the previous node
    "days",
    "start",
    "end",
    "breach",
    "timings",  # 0 unless it is in the journal; then 1, and 1 more each time that it is timed
    real=(
        "energy",  # its share of what the annealing minimises
        "adaptive_weight",  # multiplies its term
        "expected_start",  # these three count only if the problem is uncertain
        "expected_end",
        "variance",
    ),
)
BEST = record("vessel", "start")
TOTALS = record(
    "touched",  # rows of the journal
    "placed",  # rows of `placed`
    "focused",  # rows of `focus`
    "breach",
    "ends",
    "moved",
    "shift",
    real=("terms", "charges"),  # the activities' own, beside the move cost
)


class SearchState(NamedTuple):
    """The schedule that one annealing run changes, with its scratch arrays."""

    nodes: Table
    totals: Table  # one row
    journal: Table  # the nodes that the current move has touched, as they were before it
    touched: Table  # their numbers
    placed: Table  # the activities that the move has given a new place
    order: Table  # all but the start nodes, roughly by start
    ranks: Table  # each node's index in `order`
    queue: Table  # a bit for each rank: the node must be timed again
    may_advance: Table  # by node: it is queued, and might start sooner
    loads: Table  # by vessel: days of work and travel
    load_changes: Table  # by vessel: what the current move adds to that
    focus: Table  # the activities that moves are drawn from most often
    best: Table  # by activity


class Penalties(NamedTuple):
    """The weights of the energy that a run minimises. The best schedule is kept by its rank."""

    breach: float
    terms: float  # the nodes' weighted days, and the activities' own charges
    target: int  # makespan: a finish is charged for its days past this
    end: float  # each day of each activity's end
    load: float  # each day of work or travel
    moved: float
    shift: float


class Objective(NamedTuple):
    """What turns a state's totals into its rank."""

    is_makespan: bool
    makespan_floor: int
    move_cost: float


Rank = tuple[int, float, int, int, int]  # as `models.kind.Rank`, less a constant in the cost
