"""One annealing: random moves, accepted ever more strictly, with the best schedule kept."""

import math
from typing import NamedTuple

from workers.campaigns.kernels.aim import aim
from workers.campaigns.kernels.journal import undo
from workers.campaigns.kernels.ledger import beats, commit, makespan, rank_of, recount, save
from workers.campaigns.kernels.moves import propose
from workers.campaigns.kernels.rows import bare
from workers.campaigns.kernels.tables import Judge, Prices, Rank, Sheet, Table, Tables
from workers.campaigns.kernels.timing import measure, retime
from workers.kernels.chance import Chance, below, fraction
from workers.kernels.clock import now
from workers.kernels.jit import inlined, kernel, spliced

_BATCH = 128  # moves between two looks at the clock


class Course(NamedTuple):
    """How an annealing runs. It has cooled by the last move or by the deadline."""

    hot: float
    cold: float
    moves: int
    deadline: float
    goal: Rank  # it ends early on a rank as good as this
    reach: int  # makespan: the target lies so many days below the best
    aimed: float  # the share of moves that take an activity from `aims`
    mix: Table  # moves, each as often as it should be drawn
    halt: Table  # one flag, which another thread may set


@kernel
def anneal(
    tables: Tables, sheet: Sheet, judge: Judge, base: Prices, course: Course, chance: Chance
) -> tuple[int, Rank]:
    """Returns the moves tried, and the rank of the schedule in `sheet.best`."""
    tables, sheet = bare(tables), bare(sheet)
    tally, began = sheet.tally[0], now()
    recount(tables, sheet, base)
    save(sheet)
    best, span = rank_of(tables, sheet, judge), makespan(tables, sheet, judge)
    prices, strictness = base, 1.0
    tried = priced = aimed = 0
    while tried < course.moves and beats(course.goal, best) and not course.halt[0]:
        progress = max(tried / course.moves, (now() - began) / (course.deadline - began))
        if not 0 <= progress < 1 or began >= course.deadline:
            break
        heat = course.hot * (course.cold / course.hot) ** progress
        if tried >= priced:
            priced = tried + max(tables.berths * 2, course.moves >> 12)
            # A breach gets dearer for as long as the search stays in one.
            breached = tally.breach > (best[0] if progress < 0.5 or not best[0] else course.goal[0])
            strictness = min(1e4, max(1.0, strictness * (1.1 if breached else 0.97)))
            target = (
                max(judge.makespan_floor, span - course.reach) if judge.is_makespan else base.target
            )
            prices = Prices(base.breach * strictness, base.terms, target, *base[3:])
            recount(tables, sheet, prices)
        if course.aimed and tried >= aimed:
            aimed = tried + tables.berths // 2
            aim(tables, sheet, prices)
        for _ in range(_BATCH):
            if _try_move(tables, sheet, prices, course, heat, chance) and tally.breach <= best[0]:
                rank = rank_of(tables, sheet, judge)
                if beats(rank, best):
                    best, span = rank, makespan(tables, sheet, judge)
                    save(sheet)
        tried += _BATCH
    return tried, best


@spliced
def _try_move(
    tables: Tables, sheet: Sheet, prices: Prices, course: Course, heat: float, chance: Chance
) -> bool:
    tally = sheet.tally[0]
    aimed = tally.aimed > 0 and fraction(chance) < course.aimed
    activity = sheet.aims[below(chance, tally.aimed)] if aimed else below(chance, tables.activities)
    move = course.mix[below(chance, len(course.mix))]
    if propose(tables, sheet, move, activity, chance) and measure(tables, sheet):
        limit = -heat * math.log(fraction(chance))
        by_load = prices.load > 0 and not (aimed and tally.breach)
        hopeless = by_load and _load_change(tables, sheet, prices) > limit
        if not hopeless and retime(tables, sheet, prices, limit) <= limit:
            commit(tables, sheet)
            return True
    undo(sheet)
    return False


@inlined
def _load_change(tables: Tables, sheet: Sheet, prices: Prices) -> float:
    """A hopeful guess at a move's energy from the vessels' loads alone, with nothing timed.

    A vessel that sheds work finishes that much sooner. One that takes work fills its waits first.
    """
    changes, touched = sheet.load_changes, sheet.tally[0].touched
    for row in range(touched):
        node, old = sheet.nodes[sheet.touched[row]], sheet.journal[row]
        changes[node.vessel] += node.days + node.trip
        changes[old.vessel] -= old.days + old.trip
    energy = 0.0
    for row in range(touched):
        energy += _settle_load(tables, sheet, prices, sheet.journal[row].vessel)
        energy += _settle_load(tables, sheet, prices, sheet.nodes[sheet.touched[row]].vessel)
    return energy


@inlined
def _settle_load(tables: Tables, sheet: Sheet, prices: Prices, vessel: int) -> float:
    change = sheet.load_changes[vessel]
    if not change:
        return 0.0
    sheet.load_changes[vessel] = 0
    end, load = sheet.nodes[tables.activities + vessel].end, sheet.loads[vessel] + change
    busy = sheet.nodes[tables.berths + vessel].end + load
    guess = max(busy, end + min(0, change)) if load else 0
    past = max(guess, prices.target) - max(end, prices.target)
    return float(prices.terms * past + prices.finish * (guess - end) + prices.load * change)
