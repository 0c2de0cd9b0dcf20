"""Opens the database that the settings name, and agrees on the day with its daemon."""

from datetime import date

from daemon.settings import Settings
from models.days import Horizon
from models.store.database import Database
from models.store.tables import SettingRow

_TODAY = "today"


def open_database(settings: Settings) -> Database:
    if not settings.database_url:
        settings.make_data_folder()
    return Database(settings.database)


def share_today(database: Database, today: date | None) -> None:
    """Store the daemon's fixed `today`, or remove it, so that commands use the same day."""
    with database.write() as session:
        if today:
            session.merge(SettingRow(name=_TODAY, value=today.isoformat()))
        elif row := session.get(SettingRow, _TODAY):
            session.delete(row)


def current_horizon(database: Database, settings: Settings) -> Horizon:
    """The horizon from the daemon's today, so that commands agree with it on what is past."""
    with database.read() as session:
        shared = session.get(SettingRow, _TODAY)
    today = date.fromisoformat(shared.value) if shared and not settings.today else None
    return Horizon(today or settings.current_day(), settings.horizon_days)
