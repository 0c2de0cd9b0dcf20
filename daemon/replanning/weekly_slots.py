"""The calendar of weekly re-plans."""

import re
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from models.fields import Json

_WEEK = timedelta(7)
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class Slot(NamedTuple):
    """A time of the week, on the wall clock."""

    weekday: int  # Monday is 0
    at: time

    def between(self, after: datetime, until: datetime, zone: ZoneInfo) -> list[datetime]:
        """Its moments in a period. A clock change neither skips nor doubles one."""
        day = after.astimezone(zone).date() - _WEEK
        day += timedelta((self.weekday - day.weekday()) % 7)
        moments = []
        while (moment := datetime.combine(day, self.at, zone).astimezone(UTC)) <= until:
            if moment > after:
                moments.append(moment)
            day += _WEEK
        return moments


def parse_slot(text: str) -> Slot | None:
    """Read `mon 06:00`, or `off`. Numbers are refused: cron and Python count weekdays apart."""
    if text.strip().lower() == "off":
        return None
    if match := re.fullmatch(r"([a-z]{3,})\s+([01]?\d|2[0-3]):([0-5]\d)", text.strip().lower()):
        for weekday, name in enumerate(_WEEKDAYS):
            if name.startswith(match[1]):
                return Slot(weekday, time(int(match[2]), int(match[3])))
    raise ValueError('must be a weekday by name and a time, like "mon 06:00", or "off"')


def weekly_request(slot_days: list[date], today: date, horizon_days: int) -> Json:
    """The one replan that stands for these slots. A month's last slot asks for more."""
    if not any((day + _WEEK).month != day.month for day in slot_days):
        return {"horizon_days": horizon_days}
    rest_of_year = (date(today.year + 1, 1, 1) - today).days
    return {"horizon_days": max(horizon_days, rest_of_year), "rebaseline": True}
