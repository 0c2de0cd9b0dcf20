"""The weekly re-plan. APScheduler gives the ticks; the database records which slots are done."""

from collections.abc import Callable
from datetime import UTC, datetime

import structlog
from apscheduler.schedulers.background import BackgroundScheduler

from daemon.replanning.weekly_slots import parse_slot, weekly_request
from daemon.settings import Settings
from models.authors import WEEKLY
from models.events.envelope import new_event
from models.store import inbox, versions
from models.store.database import Database

# The cron trigger misses slots while the daemon or the database is away, and at clock changes.
_CATCH_UP_SECONDS = 30

log = structlog.get_logger()


def request_due_replans(database: Database, settings: Settings, now: datetime) -> list[str]:
    """Record one `replan.requested` for each plan with slots outstanding. Safe to repeat."""
    slot, zone = parse_slot(settings.weekly), settings.zone
    if slot is None:
        return []
    today = settings.today or now.astimezone(zone).date()
    requested = {}
    with database.write() as session:
        for name in versions.plan_names(session):
            row = versions.plan_row(session, name)
            if moments := slot.between(row.weekly_slot, now, zone):
                row.weekly_slot = moments[-1]
                days = [settings.today or moment.astimezone(zone).date() for moment in moments]
                data = weekly_request(days, today, settings.horizon_days)
                requested[name] = new_event(
                    "replan.requested",
                    name,
                    data,
                    source=f"{WEEKLY}/{name}",
                    id=f"weekly-{moments[-1]:%Y-%m-%dT%H:%MZ}",
                )
        inbox.record(session, [inbox.arrival_of(event) for event in requested.values()])
    for name, event in requested.items():
        log.info("weekly re-plan requested", plan=name, event_id=event["id"], **event["data"])
    return list(requested)


def start_timer(settings: Settings, tick: Callable[[], object]) -> BackgroundScheduler:
    scheduler = BackgroundScheduler(
        timezone=settings.zone, job_defaults={"coalesce": True, "misfire_grace_time": None}
    )
    if slot := parse_slot(settings.weekly):
        scheduler.add_job(
            tick, "cron", day_of_week=slot.weekday, hour=slot.at.hour, minute=slot.at.minute
        )
        now = datetime.now(UTC)
        scheduler.add_job(tick, "interval", seconds=_CATCH_UP_SECONDS, next_run_time=now)
    scheduler.start()
    return scheduler
