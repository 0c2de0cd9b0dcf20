"""One run of simulated annealing, with adaptive penalties. It keeps the best schedule seen."""

import math
from typing import NamedTuple

from workers.campaigns.kernels.critical_path import focus_on_critical_paths, focus_on_displaced
from workers.campaigns.kernels.journal import undo
from workers.campaigns.kernels.moves import propose
from workers.campaigns.kernels.tables import Objective, Penalties, Rank, SearchState, Tables
from workers.campaigns.kernels.timing import measure, retime
from workers.campaigns.kernels.totals import beats, commit, makespan, rank_of, recount, save
from workers.campaigns.kernels.workload_filter import estimate_energy
from workers.kernels.clock import now
from workers.kernels.jit import kernel, spliced
from workers.kernels.raw_arrays import bare
from workers.kernels.records import Table
from workers.kernels.rng import Rng, below, fraction

BATCH = 50  # moves between two looks at the clock
_WEIGHT_DECAY = 0.99  # what remains of a vessel's added weight at each update
_MOST_BREACH_FACTOR = 1e6  # times its base penalty, a day of breach outweighs any gain


class AnnealingParameters(NamedTuple):
    """A run's temperatures, penalties and mix of moves."""

    penalties: Penalties
    initial_temperature: float
    final_temperature: float
    mix: Table  # moves, each as often as it should be drawn
    focus_share: float = 0.0  # the share of moves that take an activity from `focus`
    tolerance: float = math.inf  # see `retime`
    chain: int = (
        0  # if not 0, `workload_filter` screens moves, and so many in a row may pass as one
    )
    weight_step: float = 0.0  # makespan: see `_adapt_weights`
    reach: int = 0  # makespan: the target lies so many days below the best


class StoppingCriterion(NamedTuple):
    """When a run ends. It has cooled by the last move or by the deadline."""

    moves: int
    deadline: float
    goal: Rank  # it ends early on a rank as good as this
    halt: Table  # one flag, which another thread may set


@kernel
def anneal(
    tables: Tables,
    state: SearchState,
    objective: Objective,
    parameters: AnnealingParameters,
    stop: StoppingCriterion,
    rng: Rng,
) -> tuple[int, Rank]:
    """Returns the moves tried, and the rank of the schedule in `state.best`."""
    tables, state = bare(tables), bare(state)
    totals, began = state.totals[0], now()
    penalties, breach_factor, at_breach = parameters.penalties, 1.0, False
    recount(tables, state, penalties)
    save(state)
    best, span = rank_of(tables, state, objective), makespan(tables, state, objective)
    tried = next_update = next_focus = 0
    while tried < stop.moves and beats(stop.goal, best) and not stop.halt[0]:
        moment = now()
        if moment >= stop.deadline:
            break
        progress = max(tried / stop.moves, (moment - began) / (stop.deadline - began))
        temperature = (
            parameters.initial_temperature
            * (parameters.final_temperature / parameters.initial_temperature) ** progress
        )
        if tried >= next_update:
            next_update = tried + 4 * tables.first_start_node
            # The penalty on breach rises for as long as the run stays in an avoidable one.
            breached = totals.breach > (best[0] if progress < 0.5 else stop.goal[0])
            breach_factor = min(
                _MOST_BREACH_FACTOR, max(1.0, breach_factor * (1.1 if breached else 0.97))
            )
            penalties = _penalties(parameters, objective, breach_factor, span)
            _adapt_weights(tables, state, parameters, penalties.target)
            recount(tables, state, penalties)
        if parameters.focus_share and tried >= next_focus:
            next_focus = tried + tables.first_start_node // 4
            at_breach = totals.breach > stop.goal[0] and not at_breach
            if penalties.shift and not at_breach and below(rng, 2):
                focus_on_displaced(tables, state)
            else:
                focus_on_critical_paths(tables, state, penalties, at_breach)
        for _ in range(BATCH):
            if _try_move(tables, state, penalties, parameters, temperature, at_breach, rng):
                rank = rank_of(tables, state, objective)
                if beats(rank, best):
                    best, span = rank, makespan(tables, state, objective)
                    save(state)
        tried += BATCH
    return tried, best


@spliced
def _penalties(
    parameters: AnnealingParameters, objective: Objective, breach_factor: float, span: int
) -> Penalties:
    base = parameters.penalties
    target = (
        max(objective.makespan_floor, span - parameters.reach)
        if objective.is_makespan
        else base.target
    )
    return Penalties(
        base.breach * breach_factor, base.terms, target, base.end, base.load, base.moved, base.shift
    )


@spliced
def _adapt_weights(
    tables: Tables, state: SearchState, parameters: AnnealingParameters, target: int
) -> None:
    """Raise the weight of each vessel that ends past the target, until moving its work pays."""
    for vessel in range(len(tables.vessels)):
        finish = state.nodes[tables.activities + vessel]
        finish.adaptive_weight = 1 + (finish.adaptive_weight - 1) * _WEIGHT_DECAY
        if (finish.expected_end if tables.is_uncertain else finish.end) > target:
            finish.adaptive_weight += parameters.weight_step


@spliced
def _try_move(
    tables: Tables,
    state: SearchState,
    penalties: Penalties,
    parameters: AnnealingParameters,
    temperature: float,
    at_breach: bool,
    rng: Rng,
) -> bool:
    totals = state.totals[0]
    focused = totals.focused > 0 and fraction(rng) < parameters.focus_share
    activity = state.focus[below(rng, totals.focused)] if focused else below(rng, tables.activities)
    threshold = -temperature * math.log(fraction(rng))
    by_load = parameters.chain > 0 and not (focused and at_breach)
    made = False
    for _ in range(max(1, parameters.chain)):
        move = parameters.mix[below(rng, len(parameters.mix))]
        made = propose(tables, state, move, activity, rng) and measure(tables, state)
        if not (made and by_load):
            break
        energy, overloaded = estimate_energy(tables, state, penalties)
        made = energy <= threshold
        if made:
            break
        activity = _any_on(tables, state, overloaded, rng)
    tolerance = parameters.tolerance + penalties.breach * totals.breach
    if made and retime(tables, state, penalties, threshold, tolerance) <= threshold:
        commit(tables, state)
        return True
    undo(state)
    return False


@spliced
def _any_on(tables: Tables, state: SearchState, vessel: int, rng: Rng) -> int:
    """An activity of this vessel, if it has any."""
    activity = below(rng, tables.activities)
    for _ in range(tables.activities):
        if state.nodes[activity].vessel == vessel:
            break
        activity = activity + 1 if activity + 1 < tables.activities else 0
    return activity
