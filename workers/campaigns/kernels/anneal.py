"""One annealing: random moves, accepted ever more strictly, with the best schedule kept."""

import math
from typing import NamedTuple

from workers.campaigns.kernels.critical_path import aim, aim_at_strays
from workers.campaigns.kernels.journal import undo
from workers.campaigns.kernels.moves import propose
from workers.campaigns.kernels.tables import Judge, Prices, Rank, Sheet, Table, Tables
from workers.campaigns.kernels.timing import measure, retime
from workers.campaigns.kernels.totals import beats, commit, makespan, rank_of, recount, save
from workers.campaigns.kernels.workload_filter import guess
from workers.kernels.clock import now
from workers.kernels.jit import kernel, spliced
from workers.kernels.raw_arrays import bare
from workers.kernels.rng import Chance, below, fraction

BATCH = 50  # moves between two looks at the clock
_RELIEF = 0.99  # what remains of a vessel's pressure at each pricing
_STRICTEST = 1e6  # times its base price, a day of breach outweighs any gain


class Style(NamedTuple):
    """How an annealing chooses and judges its moves."""

    prices: Prices
    hot: float
    cold: float
    mix: Table  # moves, each as often as it should be drawn
    aimed: float = 0.0  # the share of moves that take an activity from `aims`
    patience: float = math.inf  # see `retime`
    chain: int = 0  # if not 0, `loads.guess` screens moves, and so many in a row may pass as one
    pressure: float = 0.0  # makespan: see `_press`
    reach: int = 0  # makespan: the target lies so many days below the best


class Course(NamedTuple):
    """When an annealing ends. It has cooled by the last move or by the deadline."""

    moves: int
    deadline: float
    goal: Rank  # it ends early on a rank as good as this
    halt: Table  # one flag, which another thread may set


@kernel
def anneal(
    tables: Tables, sheet: Sheet, judge: Judge, style: Style, course: Course, chance: Chance
) -> tuple[int, Rank]:
    """Returns the moves tried, and the rank of the schedule in `sheet.best`."""
    tables, sheet = bare(tables), bare(sheet)
    tally, began = sheet.tally[0], now()
    prices, strictness, at_breach = style.prices, 1.0, False
    recount(tables, sheet, prices)
    save(sheet)
    best, span = rank_of(tables, sheet, judge), makespan(tables, sheet, judge)
    tried = next_pricing = next_aim = 0
    while tried < course.moves and beats(course.goal, best) and not course.halt[0]:
        moment = now()
        if moment >= course.deadline:
            break
        progress = max(tried / course.moves, (moment - began) / (course.deadline - began))
        heat = style.hot * (style.cold / style.hot) ** progress
        if tried >= next_pricing:
            next_pricing = tried + 4 * tables.berths
            # A breach gets dearer for as long as the search stays in one that it need not.
            breached = tally.breach > (best[0] if progress < 0.5 else course.goal[0])
            strictness = min(_STRICTEST, max(1.0, strictness * (1.1 if breached else 0.97)))
            prices = _prices(style, judge, strictness, span)
            _press(tables, sheet, style, prices.target)
            recount(tables, sheet, prices)
        if style.aimed and tried >= next_aim:
            next_aim = tried + tables.berths // 4
            at_breach = tally.breach > course.goal[0] and not at_breach
            if prices.shift and not at_breach and below(chance, 2):
                aim_at_strays(tables, sheet)
            else:
                aim(tables, sheet, prices, at_breach)
        for _ in range(BATCH):
            if _try_move(tables, sheet, prices, style, heat, at_breach, chance):
                rank = rank_of(tables, sheet, judge)
                if beats(rank, best):
                    best, span = rank, makespan(tables, sheet, judge)
                    save(sheet)
        tried += BATCH
    return tried, best


@spliced
def _prices(style: Style, judge: Judge, strictness: float, span: int) -> Prices:
    base = style.prices
    target = max(judge.makespan_floor, span - style.reach) if judge.is_makespan else base.target
    return Prices(
        base.breach * strictness, base.terms, target, base.end, base.load, base.moved, base.shift
    )


@spliced
def _press(tables: Tables, sheet: Sheet, style: Style, target: int) -> None:
    """A vessel that stays past the target gets dearer, until it pays to burden another."""
    for vessel in range(len(tables.vessels)):
        finish = sheet.nodes[tables.activities + vessel]
        finish.pressure = 1 + (finish.pressure - 1) * _RELIEF
        if finish.end > target:
            finish.pressure += style.pressure


@spliced
def _try_move(
    tables: Tables,
    sheet: Sheet,
    prices: Prices,
    style: Style,
    heat: float,
    at_breach: bool,
    chance: Chance,
) -> bool:
    tally = sheet.tally[0]
    aimed = tally.aimed > 0 and fraction(chance) < style.aimed
    activity = sheet.aims[below(chance, tally.aimed)] if aimed else below(chance, tables.activities)
    limit = -heat * math.log(fraction(chance))
    by_load = style.chain > 0 and not (aimed and at_breach)
    made = False
    for _ in range(max(1, style.chain)):
        move = style.mix[below(chance, len(style.mix))]
        made = propose(tables, sheet, move, activity, chance) and measure(tables, sheet)
        if not (made and by_load):
            break
        energy, overloaded = guess(tables, sheet, prices)
        made = energy <= limit
        if made:
            break
        activity = _any_on(tables, sheet, overloaded, chance)
    patience = style.patience + prices.breach * tally.breach
    if made and retime(tables, sheet, prices, limit, patience) <= limit:
        commit(tables, sheet)
        return True
    undo(sheet)
    return False


@spliced
def _any_on(tables: Tables, sheet: Sheet, vessel: int, chance: Chance) -> int:
    """An activity of this vessel, if it has any."""
    activity = below(chance, tables.activities)
    for _ in range(tables.activities):
        if sheet.nodes[activity].vessel == vessel:
            break
        activity = activity + 1 if activity + 1 < tables.activities else 0
    return activity
