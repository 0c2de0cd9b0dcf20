"""Repair: makes a cut feasible with no search, keeping each activity's vessel and order."""

from models.kind import Origins
from models.plan import Entry
from models.voyages.cut import Cut
from models.voyages.insertion import insert_all
from models.voyages.scheduler import Route, Scheduler


def repair(cut: Cut, origins: Origins) -> Cut:
    """The cut of the repaired plan.

    A repair can carry an entry across the end of the horizon, which changes the cut. It is
    repeated until that stops, so that a repaired plan scores the same when it is cut again.
    """
    while True:
        scheduler = Scheduler(cut)
        movable = {v: _correct(scheduler, v, own.movable) for v, own in cut.vessels.items()}
        tails = {v: _correct(scheduler, v, own.tail) for v, own in cut.vessels.items()}
        placed = {a for v in cut.vessels for cargo in movable[v] + tails[v] for a in cargo}
        waiting = [a for a in cut.facts.activities if a not in placed and a not in cut.frozen_ends]
        if waiting:
            insert_all(scheduler, waiting, movable, tails, origins)
        plan = scheduler.write({vessel: movable[vessel] + tails[vessel] for vessel in cut.vessels})
        cut = Cut(plan, cut.horizon)
        if cut.movable == [a for route in movable.values() for cargo in route for a in cargo]:
            return cut


def _correct(scheduler: Scheduler, vessel: str, entries: list[Entry]) -> Route:
    """Take off what the vessel cannot do, and split where the next activity no longer fits."""
    facts = scheduler.facts
    route: Route = []
    for entry in entries:
        kept = [name for name in entry.activities if facts.can_do(vessel, name)]
        pin = scheduler.pins.pop(entry.activities[0], None)
        scheduler.noticed -= set(entry.activities) - set(kept)
        if kept and pin is not None:
            scheduler.pins[kept[0]] = pin
        for index, name in enumerate(kept):
            if index and facts.fits(vessel, (*route[-1], name)):
                route[-1] += (name,)
            else:
                route.append((name,))
    return route
