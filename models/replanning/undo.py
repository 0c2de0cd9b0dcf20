"""Taking back the events that made the newest version brings back the version before it."""

from typing import Any

from models.events.batch import Batch
from models.events.retraction.log import EventLog
from models.events.retraction.three_way import differing
from models.plan import Plan


def schedule_before(batch: Batch[Any], log: EventLog, present: Plan) -> Plan | None:
    """The plan to restore, if the batch only undoes the events that made the present one."""
    revisions = batch.revisions
    if not batch.standing or revisions.reconsidered:
        return None
    if not all(
        one.target and revisions.retracted.get(one.target) == one.key for one in batch.standing
    ):
        return None
    keys = {one.target for one in batch.standing}
    places = [n for n, one in enumerate(log.events) if one.key in keys]
    targets = [log.events[n] for n in places]
    number = len(targets) == len(keys) and log.version_made_today_by(targets, batch.state.today)
    if not number or not (number == log.newest or log.plan_at(number).same_as(present)):
        return None
    earlier = log.plan_at(number - 1)
    # A later event may have said the same again, and so made no version.
    repeated = any(differing(earlier, batch.state.plan))
    same_work = {subject for target in targets for subject in target.data.subjects()}
    echoed = any(
        one.version == number and not one.target and same_work & set(one.data.subjects())
        for one in log.events[places[-1] + 1 :]
    )
    return None if repeated or echoed else earlier
