"""Draws the annealer's moves, each as an exchange of two stretches."""

from workers.kernels.jit import inlined
from workers.kernels.rng import Rng, below
from workers.voyages.kernels.exchange import APART, JOINED, Stretch
from workers.voyages.kernels.tables import BREAK, NEVER, Sheet, Tables

ALL = range(7)
RELOCATE, SWAP, SEGMENTS, VOYAGES, TAILS, REGROUP, HOME = ALL

_REACH = 5  # how many stops away from the same point of another route a partner may be


@inlined
def _partner(tables: Tables, sheet: Sheet, rng: Rng, stop: int, vessel: int) -> int:
    """A position on a vessel about as far through its route as the stop is through its own."""
    place = sheet.places[stop]
    size = sheet.terms[vessel].stops
    middle = place.index * size // sheet.terms[place.vessel].stops
    low, high = max(0, middle - _REACH), min(size, middle + _REACH)
    if below(rng, 16) == 0:
        low, high = 0, size
    position: int = low + below(rng, high - low + 1)
    return position


@inlined
def _voyage(sheet: Sheet, vessel: int, index: int) -> Stretch:
    """The voyage at a position, with its BREAK."""
    route, size = sheet.stops[vessel], sheet.terms[vessel].stops
    first = last = index
    while first and route[first - 1] != BREAK:
        first -= 1
    while last < size and route[last] != BREAK:
        last += 1
    return Stretch(vessel, first, min(size, last + 1), JOINED)


@inlined
def _fence(rng: Rng) -> int:
    fence = below(rng, 12)
    return fence if fence <= APART else JOINED


@inlined
def draw(tables: Tables, sheet: Sheet, rng: Rng, move: int) -> tuple[Stretch, Stretch]:
    """A random move of one kind. It may be void: see `is_real`."""
    stop = tables.leaders[below(rng, len(tables.leaders))]
    own, index = sheet.places[stop].vessel, sheet.places[stop].index
    vessel = below(rng, len(tables.vessels))
    if move == HOME and tables.activities[stop].origin >= 0:
        vessel = tables.activities[stop].origin
    if move == REGROUP or tables.duties[vessel, stop].ready == NEVER:
        vessel = own
    own_size, size = sheet.terms[own].stops, sheet.terms[vessel].stops
    at = _partner(tables, sheet, rng, stop, vessel)
    one = Stretch(own, index, index + 1, JOINED)
    other = Stretch(vessel, at, at, JOINED)

    if move == RELOCATE:
        one = Stretch(own, index, index + 1, _fence(rng))
    elif move in (SWAP, HOME):
        if at < size and sheet.stops[vessel, at] != BREAK:
            other = Stretch(vessel, at, at + 1, JOINED)
    elif move == SEGMENTS:
        one = Stretch(own, index, min(own_size, index + 1 + below(rng, 3)), _fence(rng))
        other = Stretch(vessel, at, min(size, at + below(rng, 4)), _fence(rng))
    elif move == VOYAGES:
        one, other = _voyage(sheet, own, index), _voyage(sheet, vessel, at)
        if below(rng, 4) == 0:
            other = Stretch(vessel, other.first, other.first, JOINED)
    elif move == TAILS:
        one, other = Stretch(own, index, own_size, JOINED), Stretch(vessel, at, size, JOINED)
    else:
        # Moving a BREAK shifts a border; from the route's end it splits, and to it, it merges.
        last = own_size if below(rng, 4) == 0 else _voyage(sheet, own, index).last
        one = Stretch(own, last - 1, last, JOINED)
    if vessel == own and other.first < one.first:
        return other, one
    return one, other


@inlined
def is_real(one: Stretch, other: Stretch) -> bool:
    """Stretches of one route must not overlap."""
    return one.vessel != other.vessel or one.last <= other.first
