"""The rounds of the iterated local search of Cunha (2017), sections 5.3.2 to 5.3.6."""

import math
from typing import NamedTuple

from workers.kernels.clock import now
from workers.kernels.jit import inlined, kernel
from workers.kernels.records import Table, record
from workers.kernels.rng import Rng, below
from workers.voyages.kernels.evaluate import restore, well_delay
from workers.voyages.kernels.exchange import APART, JOINED, Stretch, commit, weigh
from workers.voyages.kernels.rank import Standing, beats, keep, standing
from workers.voyages.kernels.tables import BREAK, NEVER, Prices, Sheet, Tables

SWAPPED_SHARE = 0.05  # δ
TOLERATED = 0.4  # θ
_DRAWS = 100  # for each swap, since a random one may break a rule

FAMILY = record(
    "first_vessel",
    "last_vessel",  # not included
    "first_leader",
    "last_leader",  # not included
    "stale",  # rounds since its best
    "stopped",
    real=("best",),
)


class Run(NamedTuple):
    families: Table
    kept: Table  # the stops of each family's best routes
    least_late: Table  # by well, beyond its grace
    patience: int  # μ
    least_gain: float  # a smaller one is rounding
    deadline: float


@inlined
def _try(
    tables: Tables,
    sheet: Sheet,
    prices: Prices,
    one: Stretch,
    other: Stretch,
    delay: float,
    allowance: float,
) -> float:
    """Exchange if that is within the allowance and overloads nothing. The new delay, else -1."""
    if one.vessel == other.vessel and other.first < one.first:
        one, other = other, one
    change, after = weigh(tables, sheet, prices, one, other, delay, allowance)
    spare = len(tables.vessels)
    if change >= allowance or sheet.terms[spare].splits:
        return -1.0
    if one.vessel != other.vessel and sheet.terms[spare + 1].splits:
        return -1.0
    commit(tables, sheet, prices, one, other)
    return after


@kernel
def _reinsert(
    tables: Tables,
    sheet: Sheet,
    prices: Prices,
    family: Table,
    stop: int,
    delay: float,
    gain: float,
) -> float:
    """Take the first insertion that gains: own vessel first, and there voyages before gaps."""
    own, index = sheet.places[stop].vessel, sheet.places[stop].index
    for turn in range(family.first_vessel - 1, family.last_vessel):
        vessel = own if turn < family.first_vessel else turn
        if turn == own or tables.duties[vessel, stop].ready == NEVER:
            continue
        size = sheet.terms[vessel].stops
        for trial in range(2 * size + 1):
            at, fence = (trial, JOINED) if trial < size else (trial - size, APART)
            if fence == APART and at and sheet.stops[vessel, at - 1] != BREAK:
                continue
            place, taken = Stretch(vessel, at, at, JOINED), Stretch(own, index, index + 1, fence)
            after = _try(tables, sheet, prices, place, taken, delay, -gain)
            if after >= 0:
                return after
    return -1.0


@inlined
def _descend(tables: Tables, sheet: Sheet, prices: Prices, run: Run, family: Table) -> None:
    delay = well_delay(sheet, len(tables.vessels), -1, -1)
    improved = True
    while improved:
        improved = False
        for stop in tables.leaders[family.first_leader : family.last_leader]:
            if now() >= run.deadline:
                return
            after = _reinsert(tables, sheet, prices, family, stop, delay, run.least_gain)
            if after >= 0:
                improved, delay = True, after


@kernel
def _perturb(tables: Tables, sheet: Sheet, prices: Prices, family: Table, rng: Rng) -> None:
    count = family.last_leader - family.first_leader
    for _ in range(max(1, int(SWAPPED_SHARE * count))):
        for _ in range(_DRAWS):
            first = sheet.places[tables.leaders[family.first_leader + below(rng, count)]]
            second = sheet.places[tables.leaders[family.first_leader + below(rng, count)]]
            if first.vessel == second.vessel and first.index == second.index:
                continue
            one = Stretch(first.vessel, first.index, first.index + 1, JOINED)
            other = Stretch(second.vessel, second.index, second.index + 1, JOINED)
            if _try(tables, sheet, prices, one, other, 0.0, math.inf) >= 0:
                break


@kernel
def _judge(tables: Tables, sheet: Sheet, run: Run, family: Table) -> tuple[float, bool]:
    """The family's score, with the wells that it finishes, and whether none could end sooner."""
    for vessel in range(len(tables.vessels)):
        for late in sheet.lates[vessel, : sheet.terms[vessel].lates]:
            sheet.wells[late.well].late = max(sheet.wells[late.well].late, late.days)
    soonest = True
    for stop in tables.leaders[family.first_leader : family.last_leader]:
        for activity in tables.activities[stop : stop + tables.activities[stop].size]:
            if activity.mark != NEVER:
                soonest &= sheet.wells[activity.well].late <= run.least_late[activity.well]
    score = 0.0
    for vessel in range(family.first_vessel, family.last_vessel):
        score += sheet.terms[vessel].energy
        for late in sheet.lates[vessel, : sheet.terms[vessel].lates]:
            well = sheet.wells[late.well]
            if late.days == well.late:
                score += well.price * (well.grace + late.days)
                well.late = NEVER  # charged once
    for well in sheet.wells:
        well.late = 0
    return score, soonest


@inlined
def _accept(tables: Tables, sheet: Sheet, prices: Prices, run: Run, family: Table) -> None:
    score, soonest = _judge(tables, sheet, run, family)
    family.stale += 1
    if score < family.best - run.least_gain:
        family.best, family.stale = score, 0
        keep(sheet, run.kept, family.first_vessel, family.last_vessel)
    elif score >= (1 + TOLERATED) * family.best:
        for vessel in range(family.first_vessel, family.last_vessel):
            restore(tables, sheet, prices, run.kept[vessel], vessel)
    family.stopped = family.stale >= run.patience or (score == 0 and soonest)


@kernel
def iterate(
    tables: Tables,
    sheet: Sheet,
    prices: Prices,
    run: Run,
    best: Standing,
    rounds: int,
    rng: Rng,
) -> tuple[int, Standing]:
    """Run rounds until the whole beats `best`, or a limit. Returns the rounds and the best."""
    vessels = len(tables.vessels)
    for done in range(rounds):
        searched = False
        for family in run.families:
            if not family.stopped and now() < run.deadline:
                searched = True
                if family.best != math.inf:
                    _perturb(tables, sheet, prices, family, rng)
                _descend(tables, sheet, prices, run, family)
                _accept(tables, sheet, prices, run, family)
        if not searched:
            return done, best
        current = standing(sheet, vessels, prices, well_delay(sheet, vessels, -1, -1))
        if beats(current, best):
            keep(sheet, sheet.best, 0, vessels)
            return done + 1, current
    return rounds, best
