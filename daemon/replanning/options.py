"""Up to three answers to the same events: only shift, few changes, and best.

The middle one is found as in the dichotomic search of Aneja and Nair (1979): each change is
charged what the best schedule gains by its average change, so only the most useful ones pay.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from daemon.replanning.replanner import Policy, Replanner
from daemon.replanning.reshuffles import reshuffle
from daemon.replanning.what_if import Trial, try_alone, with_links
from models.events.envelope import Event
from models.explain.impact import impact_of
from models.plan import Plan
from models.registry import kind_of
from models.replanning.prepare import Scope
from models.store.commit import NewVersion
from models.store.database import Database
from models.store.scenarios import Option

_BUDGETS_FOR_BEST = 3  # so many times an event's, since it searches every family
_TRIES, _CHARGE_STEP = 3, 3.0  # for the middle one; the step shrinks with each try
_FEW = 10  # each change of the middle one is to earn at least one part in so many of the best gain
# Nearly any move changes an expected total a little, and estimates are too rough to act on that.
_LEAST_STEADINESS = 0.1
_REORDERING = 0.3  # of the disturbance of an activity that changes vessel
_MOST_CHANGES = 0.7  # of the best schedule's, for an option that really differs from it
_LEAST_GAIN = 0.1  # of the best schedule's, for one that really differs from only shifting


class _Found(NamedTuple):
    version: NewVersion
    gain: tuple[int, float]  # in breach and in total, against only shifting
    changes: float  # activities that change vessel, and a share of those that change order


def try_options(
    database: Database, replanner: Replanner, name: str, events: Sequence[Event]
) -> dict[Option, Trial]:
    """A reshuffle that was declined is offered too, since a planner has asked."""
    shifted = try_alone(database, replanner, name, events, Policy.SHIFT)
    search = _Search(replanner, shifted)
    versions: dict[Option, NewVersion] = {"only-shift": shifted.result}
    if not shifted.rejected:
        versions |= search.reshuffles()
    if search.degraded and len(versions) == 1:
        versions["only-shift"] = replace(shifted.result, degraded=True)
    return {
        option: with_links(database, replanner, replace(shifted, result=new))
        for option, new in versions.items()
    }


class _Search:
    def __init__(self, replanner: Replanner, shifted: Trial) -> None:
        self._replanner, self._shifted = replanner, shifted.result
        self._head = replace(shifted.head, declined=())
        self._plan, self._horizon = shifted.result.plan, shifted.result.horizon
        self._draft = kind_of(self._plan).repair(self._plan, self._horizon)
        self.degraded = False

    def reshuffles(self) -> dict[Option, NewVersion]:
        if not self._draft.groups:
            return {}
        steadiness = 0.0 if self._draft.repaired.expected is None else _LEAST_STEADINESS
        free = self._with_rules(steadiness=steadiness, move_cost=0.0)
        found = [self._search(free, _BUDGETS_FOR_BEST)]
        best = found[0]
        if best.gain <= (0, 0):
            return {}
        charge = max(best.gain[1], self._draft.day_cost) / min(max(1, best.changes), _FEW)
        few, step = None, _CHARGE_STEP
        for _ in range(_TRIES if best.changes > _REORDERING else 0):
            found.append(last := self._search(self._charging(charge)))
            best = max(found, key=lambda one: (one.gain, -one.changes))
            if few := _between(found, best):
                break
            too_many = last.changes > _MOST_CHANGES * best.changes
            charge, step = charge * step if too_many else charge / step, step**0.7
        middle: dict[Option, NewVersion] = {"few-changes": few.version} if few else {}
        return middle | {"best": best.version}

    def _search(self, start: Plan, budgets: int = 1) -> _Found:
        seconds = budgets * self._replanner.event_seconds
        scope = Scope(groups=tuple(self._draft.groups))
        new = reshuffle(self._replanner, self._head, self._shifted, start, scope, seconds).version
        self.degraded |= new.degraded
        # What a search proved under other charges does not hold for the plan.
        new = replace(new, search=new.search.model_copy(update={"optimal": False, "bound": None}))
        breach, total = kind_of(new.plan).repair(new.plan, self._horizon).total({})
        old_breach, old_total = self._draft.total({})
        impact = impact_of(self._plan, new.plan, self._horizon)
        changes = impact.vessel_changes + _REORDERING * impact.reordered
        return _Found(new, (old_breach - breach, round(old_total - total, 6)), changes)

    def _with_rules(self, **changes: float) -> Plan:
        return self._plan.but(rules=self._plan.rules.but(**changes))

    def _charging(self, charge: float) -> Plan:
        """The plan in which an activity's change of vessel costs so much, under any objective."""
        usual = self._with_rules(steadiness=1.0, move_cost=charge)
        draft = kind_of(usual).repair(usual, self._horizon)
        unit = dict(draft.problem(draft.groups[:1], move_cost=charge))["move_cost"]
        return self._with_rules(steadiness=charge / unit, move_cost=charge)


def _between(found: Sequence[_Found], best: _Found) -> _Found | None:
    """Of those that really differ from both ends, the one that gains most."""
    least = (0, _LEAST_GAIN * max(0, best.gain[1]))
    middle = [
        one for one in found if one.gain > least and one.changes <= _MOST_CHANGES * best.changes
    ]
    moved = best.version.score.moved
    others = (one for one in middle if one is not best and one.version.score.moved <= moved)
    return max(others, key=lambda one: (one.gain, -one.changes), default=None)
