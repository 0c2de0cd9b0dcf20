"""The rounds of the iterated local search of Cunha (2017), sections 5.3.2 to 5.3.6."""

import math
from typing import NamedTuple

from workers.kernels.clock import now
from workers.kernels.jit import inlined, kernel
from workers.kernels.records import Table, record
from workers.kernels.rng import Rng, below
from workers.voyages.kernels.evaluate import restore, well_delay
from workers.voyages.kernels.exchange import APART, JOINED, Segment, commit, delta_cost
from workers.voyages.kernels.rank import Rank, beats, keep, rank_of
from workers.voyages.kernels.tables import BREAK, NEVER, Penalties, SearchState, Tables

SWAPPED_SHARE = 0.05  # δ
TOLERATED = 0.4  # θ
_DRAWS = 100  # for each swap, since a random one may break a rule

FAMILY = record(
    "first_vessel",
    "last_vessel",  # not included
    "first_node",
    "last_node",  # not included
    "stale",  # rounds since its best
    "stopped",
    real=("best",),
)


class Run(NamedTuple):
    """The search's parameters, and each family's best routes."""

    families: Table
    kept: Table  # the nodes of each family's best routes
    min_late: Table  # by well, beyond its external delay
    patience: int  # μ
    min_gain: float  # a smaller one is rounding
    deadline: float


@inlined
def _try(
    tables: Tables,
    state: SearchState,
    penalties: Penalties,
    one: Segment,
    other: Segment,
    delay: float,
    threshold: float,
) -> float:
    """Exchange if that is within the threshold and overloads nothing. The new delay, else -1."""
    if one.vessel == other.vessel and other.first < one.first:
        one, other = other, one
    change, after = delta_cost(tables, state, penalties, one, other, delay, threshold)
    spare = len(tables.vessels)
    if change >= threshold or state.terms[spare].splits:
        return -1.0
    if one.vessel != other.vessel and state.terms[spare + 1].splits:
        return -1.0
    commit(tables, state, penalties, one, other)
    return after


@kernel
def _reinsert(
    tables: Tables,
    state: SearchState,
    penalties: Penalties,
    family: Table,
    node: int,
    delay: float,
    gain: float,
) -> float:
    """Take the first insertion that gains: own vessel first, and there voyages before gaps."""
    own, index = state.places[node].vessel, state.places[node].index
    for turn in range(family.first_vessel - 1, family.last_vessel):
        vessel = own if turn < family.first_vessel else turn
        if turn == own or tables.assignments[vessel, node].ready == NEVER:
            continue
        size = state.terms[vessel].nodes
        for trial in range(2 * size + 1):
            at, breaks = (trial, JOINED) if trial < size else (trial - size, APART)
            if breaks == APART and at and state.nodes[vessel, at - 1] != BREAK:
                continue
            place, taken = Segment(vessel, at, at, JOINED), Segment(own, index, index + 1, breaks)
            after = _try(tables, state, penalties, place, taken, delay, -gain)
            if after >= 0:
                return after
    return -1.0


@inlined
def _descend(
    tables: Tables, state: SearchState, penalties: Penalties, run: Run, family: Table
) -> None:
    delay = well_delay(state, len(tables.vessels), -1, -1)
    improved = True
    while improved:
        improved = False
        for node in tables.node_activities[family.first_node : family.last_node]:
            if now() >= run.deadline:
                return
            after = _reinsert(tables, state, penalties, family, node, delay, run.min_gain)
            if after >= 0:
                improved, delay = True, after


@kernel
def _perturb(
    tables: Tables, state: SearchState, penalties: Penalties, family: Table, rng: Rng
) -> None:
    count = family.last_node - family.first_node
    for _ in range(max(1, int(SWAPPED_SHARE * count))):
        for _ in range(_DRAWS):
            first = state.places[tables.node_activities[family.first_node + below(rng, count)]]
            second = state.places[tables.node_activities[family.first_node + below(rng, count)]]
            if first.vessel == second.vessel and first.index == second.index:
                continue
            one = Segment(first.vessel, first.index, first.index + 1, JOINED)
            other = Segment(second.vessel, second.index, second.index + 1, JOINED)
            if _try(tables, state, penalties, one, other, 0.0, math.inf) >= 0:
                break


@kernel
def _family_score(
    tables: Tables, state: SearchState, run: Run, family: Table
) -> tuple[float, bool]:
    """The family's score, with the wells that it finishes, and whether none could end sooner."""
    for vessel in range(len(tables.vessels)):
        for late in state.lates[vessel, : state.terms[vessel].lates]:
            state.wells[late.well].late = max(state.wells[late.well].late, late.days)
    soonest = True
    for node in tables.node_activities[family.first_node : family.last_node]:
        for activity in tables.activities[node : node + tables.activities[node].size]:
            if activity.effective_due != NEVER:
                soonest &= state.wells[activity.well].late <= run.min_late[activity.well]
    score = 0.0
    for vessel in range(family.first_vessel, family.last_vessel):
        score += state.terms[vessel].energy
        for late in state.lates[vessel, : state.terms[vessel].lates]:
            well = state.wells[late.well]
            if late.days == well.late:
                score += well.price * (well.external_delay + late.days)
                well.late = NEVER  # charged once
    for well in state.wells:
        well.late = 0
    return score, soonest


@inlined
def _accept(
    tables: Tables, state: SearchState, penalties: Penalties, run: Run, family: Table
) -> None:
    score, soonest = _family_score(tables, state, run, family)
    family.stale += 1
    if score < family.best - run.min_gain:
        family.best, family.stale = score, 0
        keep(state, run.kept, family.first_vessel, family.last_vessel)
    elif score >= (1 + TOLERATED) * family.best:
        for vessel in range(family.first_vessel, family.last_vessel):
            restore(tables, state, penalties, run.kept[vessel], vessel)
    family.stopped = family.stale >= run.patience or (score == 0 and soonest)


@kernel
def iterate(
    tables: Tables,
    state: SearchState,
    penalties: Penalties,
    run: Run,
    best: Rank,
    rounds: int,
    rng: Rng,
) -> tuple[int, Rank]:
    """Run rounds until the whole beats `best`, or a limit. Returns the rounds and the best."""
    vessels = len(tables.vessels)
    for done in range(rounds):
        searched = False
        for family in run.families:
            if not family.stopped and now() < run.deadline:
                searched = True
                if family.best != math.inf:
                    _perturb(tables, state, penalties, family, rng)
                _descend(tables, state, penalties, run, family)
                _accept(tables, state, penalties, run, family)
        if not searched:
            return done, best
        current = rank_of(state, vessels, penalties, well_delay(state, vessels, -1, -1))
        if beats(current, best):
            keep(state, state.best, 0, vessels)
            return done + 1, current
    return rounds, best
