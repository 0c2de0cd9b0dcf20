"""One run of a backtest: a plan and one policy, through the replan that the daemon uses."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from itertools import count

from daemon.backtest.policies import Policy
from daemon.replanning.weekly_slots import weekly_request
from models import limits
from models.days import Horizon
from models.events.envelope import Event, new_event
from models.events.outcomes import Outcome as EventOutcome
from models.plan import Plan
from models.registry import kind_of
from models.replanning.prepare import Context, Replan
from models.simulation.outcome import Outcome
from models.simulation.sampler import Sampler
from models.simulation.world import Report, World
from workers.method import Budget, Result
from workers.registry import REPAIR
from workers.replan import replan, search_in_process

Batch = tuple[date, Sequence[Event]]  # what one replan handles, on its day

_FULL_REPLAN = 5  # times an event's iterations
_HINDSIGHT = 200


@dataclass(frozen=True)
class Setup:
    """What all runs of one backtest share."""

    plan: Plan
    start: Horizon
    iterations: int  # for an event
    seed: int
    days: int = 0  # the most that a simulated world lasts
    weekday: int | None = 0  # of its weekly re-plan
    recorded: Sequence[Batch] | None = None  # these take the place of simulated worlds


def run(setup: Setup, policy: Policy, world_number: int) -> Outcome:
    return live(setup, policy, world_number).outcome


def live(setup: Setup, policy: Policy, world_number: int) -> "Fleet":
    """The fleet once its last event is handled."""
    kind, start = kind_of(setup.plan), setup.start
    first = kind.repair(setup.plan, start).repaired.plan
    fleet = Fleet(setup, policy, policy.applied(first))
    if setup.recorded is not None:
        batches = iter(setup.recorded)
    else:
        sampler = Sampler(first, start.as_of, setup.seed)
        samples = sampler.draw(range(world_number, world_number + 1), setup.days)
        world = World(first, kind.timeline(first, start), samples, 0)
        batches = fleet.at_once(world) if policy.hindsight else fleet.day_by_day(world)
    for today, events in batches:
        fleet.replan(today, events)
    if policy.hindsight:
        fleet.outcome = Outcome()
    fleet.outcome.count_end(first, fleet.plan, start)
    return fleet


class Fleet:
    """The plan as it stands, while events come."""

    def __init__(self, setup: Setup, policy: Policy, plan: Plan) -> None:
        self._setup, self._policy = setup, policy
        self.plan, self.outcome = plan, Outcome()
        self._timeline = kind_of(plan).timeline(plan, setup.start)
        self._context = Context(shift_only=policy.method == REPAIR)
        self._numbers = count(1)

    def day_by_day(self, world: World) -> Iterator[Batch]:
        setup = self._setup
        for today in (setup.start.as_of + timedelta(days) for days in range(setup.days)):
            if world.is_over:
                return
            if news := world.news(today, self.plan, self._timeline):
                yield self._batch(today, news)
            if today.weekday() == setup.weekday:
                request = weekly_request([today], today, setup.start.days)
                yield self._batch(today, [("replan.requested", request)])

    def at_once(self, world: World) -> Iterator[Batch]:
        request = "replan.requested", {"horizon_days": limits.DAYS}
        yield self._batch(self._setup.start.as_of, [*world.everything(self.plan), request])

    def replan(self, today: date, events: Sequence[Event]) -> None:
        horizon = Horizon(today, self._setup.start.days)
        done = replan(self.plan, events, horizon, self._search, self._context)
        self.plan, before = done.conclusion.candidate.plan, self._timeline
        self._timeline = kind_of(self.plan).timeline(self.plan, horizon)
        self._context = Context(memory=done.prepared.memory, shift_only=self._context.shift_only)
        self.outcome.count_changes(before, self._timeline)
        verdicts = done.prepared.verdicts
        self.outcome.refused_events += sum(v.outcome is EventOutcome.REJECTED for v in verdicts)

    def _search(self, prepared: Replan) -> dict[str, Result]:
        setup, policy = self._setup, self._policy
        times = _HINDSIGHT if policy.hindsight else _FULL_REPLAN if prepared.scope.full else 1
        budget = Budget(
            seconds=None,
            iterations=times * setup.iterations,
            seed=setup.seed + int(self.outcome.replans),
            stop_early=not prepared.scope.full,
        )
        return search_in_process(prepared, policy.method, budget)

    def _batch(self, today: date, reports: Sequence[Report]) -> Batch:
        moment, name = datetime.combine(today, time(), UTC), self.plan.name
        documents = (
            new_event(kind, name, data, source="backtest", id=str(next(self._numbers)))
            for kind, data in reports
        )
        return today, [Event.model_validate(document).arrived(moment) for document in documents]
