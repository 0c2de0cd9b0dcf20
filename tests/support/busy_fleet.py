"""A search that is still running, for tests that interrupt one."""

from datetime import date, timedelta

from rq.registry import StartedJobRegistry

from models.registry import kind_named
from tests.support.events import event
from tests.support.plans import day
from tests.support.service import wait_for
from workers.transport import Priority, Transport

BREAKDOWN = event("vessel.down", "fleet", vessel="V03", from_=day(0), until=day(25))


def load_fleet(service):
    """One large family with due dates out of reach, so that its search takes all its time."""
    start = date(2027, 1, 1)
    plan = kind_named("voyages").generate(name="fleet", vessels=20, start=start, days=200, seed=3)
    vessels = tuple(vessel.but(family="F1") for vessel in plan.vessels)
    wells = tuple(well.but(due=well.due - timedelta(40), critical=True) for well in plan.wells)
    service.load(plan.but(vessels=vessels, wells=wells))


def job_in_hand(service, priority=Priority.EVENTS):
    queue = Transport(service.redis, service.settings.prefix).queue(priority)
    registry = StartedJobRegistry(queue=queue, serializer="json")
    return wait_for(lambda: next(filter(None, map(queue.fetch_job, registry.get_job_ids())), None))
