"""Opens the database that the settings name, and agrees on the day with its daemon."""

from datetime import date

from daemon.settings import Settings
from models.days import Horizon
from models.store import daemon_state
from models.store.database import Database

_TODAY = "today"


def open_database(settings: Settings, *, create: bool = True) -> Database:
    if create and not settings.database_url:
        settings.make_data_folder()
    return Database(settings.database, create=create)


def share_today(database: Database, today: date | None) -> None:
    """Store the daemon's fixed `today`, or remove it, so that commands use the same day."""
    with database.write() as session:
        daemon_state.put(session, _TODAY, today.isoformat() if today else None)


def current_horizon(database: Database, settings: Settings) -> Horizon:
    """The horizon from the daemon's today, so that commands agree with it on what is past."""
    with database.read() as session:
        shared = daemon_state.get(session, _TODAY)
    today = date.fromisoformat(shared) if shared and not settings.today else None
    return Horizon(today or settings.current_day(), settings.horizon_days)
