"""Taking back the event that made the newest version brings back the version before it."""

from typing import Any

from models.events.batch import Batch
from models.events.retraction.log import EventLog
from models.events.retraction.three_way import differing
from models.plan import Plan


def schedule_before(batch: Batch[Any], log: EventLog, present: Plan) -> Plan | None:
    """The plan to restore, if the batch only undoes the event that made the present one."""
    if len(batch.standing) != 1 or (key := batch.standing[0].target) is None:
        return None
    if batch.revisions.retracted.get(key) != batch.standing[0].key or batch.revisions.reconsidered:
        return None
    target = next((one for one in log.events if one.key == key), None)
    number = target and log.version_made_today_by(target, batch.state.today)
    if not number or not (number == log.newest or log.plan_at(number).same_as(present)):
        return None
    earlier = log.plan_at(number - 1)
    # A later event may have said the same again, and so made no version.
    repeated = any(differing(earlier, batch.state.plan))
    later = log.events[next(n for n, one in enumerate(log.events) if one is target) + 1 :]
    same_work = set(target.data.subjects()) if target else set()
    echoed = any(
        one.version == number and not one.target and same_work & set(one.data.subjects())
        for one in later
    )
    return None if repeated or echoed else earlier
