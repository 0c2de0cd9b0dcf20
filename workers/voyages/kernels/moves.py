"""Draws the annealer's moves, each as an exchange of two segments."""

from workers.kernels.jit import inlined
from workers.kernels.rng import Rng, below
from workers.voyages.kernels.exchange import APART, JOINED, Segment
from workers.voyages.kernels.tables import BREAK, NEVER, SearchState, Tables

ALL = range(7)
RELOCATE, SWAP, SEGMENTS, VOYAGES, TAILS, REGROUP, HOME = ALL


@inlined
def _partner(tables: Tables, state: SearchState, rng: Rng, node: int, vessel: int) -> int:
    """A position on a vessel about as far through its route as the node is through its own."""
    place = state.places[node]
    size = state.terms[vessel].nodes
    middle = place.index * size // state.terms[place.vessel].nodes
    low, high = max(0, middle - tables.partner_reach), min(size, middle + tables.partner_reach)
    if below(rng, 16) == 0:
        low, high = 0, size
    position: int = low + below(rng, high - low + 1)
    return position


@inlined
def _voyage(state: SearchState, vessel: int, index: int) -> Segment:
    """The voyage at a position, with its BREAK."""
    route, size = state.nodes[vessel], state.terms[vessel].nodes
    first = last = index
    while first and route[first - 1] != BREAK:
        first -= 1
    while last < size and route[last] != BREAK:
        last += 1
    return Segment(vessel, first, min(size, last + 1), JOINED)


@inlined
def _random_breaks(rng: Rng) -> int:
    breaks = below(rng, 12)
    return breaks if breaks <= APART else JOINED


@inlined
def draw(tables: Tables, state: SearchState, rng: Rng, move: int) -> tuple[Segment, Segment]:
    """A random move of one kind. It may be void: see `is_valid`."""
    node = tables.node_activities[below(rng, len(tables.node_activities))]
    own, index = state.places[node].vessel, state.places[node].index
    vessel = below(rng, len(tables.vessels))
    if move == HOME and tables.activities[node].origin >= 0:
        vessel = tables.activities[node].origin
    if move == REGROUP or tables.assignments[vessel, node].ready == NEVER:
        vessel = own
    own_size, size = state.terms[own].nodes, state.terms[vessel].nodes
    at = _partner(tables, state, rng, node, vessel)
    one = Segment(own, index, index + 1, JOINED)
    other = Segment(vessel, at, at, JOINED)

    if move == RELOCATE:
        one = Segment(own, index, index + 1, _random_breaks(rng))
    elif move in (SWAP, HOME):
        if at < size and state.nodes[vessel, at] != BREAK:
            other = Segment(vessel, at, at + 1, JOINED)
    elif move == SEGMENTS:
        one = Segment(own, index, min(own_size, index + 1 + below(rng, 3)), _random_breaks(rng))
        other = Segment(vessel, at, min(size, at + below(rng, 4)), _random_breaks(rng))
    elif move == VOYAGES:
        one, other = _voyage(state, own, index), _voyage(state, vessel, at)
        if below(rng, 4) == 0:
            other = Segment(vessel, other.first, other.first, JOINED)
    elif move == TAILS:
        one, other = Segment(own, index, own_size, JOINED), Segment(vessel, at, size, JOINED)
    else:
        # Moving a BREAK shifts a border; from the route's end it splits, and to it, it merges.
        last = own_size if below(rng, 4) == 0 else _voyage(state, own, index).last
        one = Segment(own, last - 1, last, JOINED)
    if vessel == own and other.first < one.first:
        return other, one
    return one, other


@inlined
def is_valid(one: Segment, other: Segment) -> bool:
    """Segments of one route must not overlap."""
    return one.vessel != other.vessel or one.last <= other.first
