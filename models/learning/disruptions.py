"""Fits breakdowns, weather and late releases to a plan's reports."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from statistics import fmean
from typing import NamedTuple

from models import limits
from models.days import Calendar, day_after, first_day, to_date
from models.fields import Json
from models.learning.track_record import TrackRecord
from models.plan import Outage, Vessel
from models.uncertainty import DAYS_A_YEAR, MONTHS, MOST_WEATHER, Uncertainty

_WEATHER = re.compile(
    r"\b(weather|wow|storms?|swell|hurricane|cyclone|typhoon|high (?:winds?|seas|waves)|sea state"
    r"|mau tempo|clima|tempestade|meteorol\w+|condi\w+ de mar)\b",
    re.IGNORECASE,
)
_FEWEST_VESSEL_DAYS = 90
_FEWEST = 3  # lengths for a range of days, or releases for a share
# What a prior counts for: the default for the fleet, the fleet for a vessel, the year for a month.
_DEFAULT_YEARS, _FLEET_YEARS, _YEAR_DAYS, _DEFAULT_RELEASES = 0.5, 2, 30, 5


class Figure(NamedTuple):
    """A key of `rules.uncertainty` or of a vessel, and the data behind it."""

    key: str
    value: object
    cases: int
    basis: str  # in words
    vessel: str | None = None

    def to_json(self) -> Json:
        return {key: value for key, value in self._asdict().items() if value is not None}


@dataclass(frozen=True)
class _Service:
    """A vessel's days under observation."""

    vessel: str
    working: int
    breakdowns: list[int]  # their lengths
    exposed: Counter[int]  # days by month, on which weather could have stopped it
    weather: list[tuple[int, int]]  # spells, with their ends


def fit_disruptions(record: TrackRecord, as_of: date) -> list[Figure]:
    ends = (day_after(entry.end or entry.start) for entry in record.plan.schedule)
    # Once the work is over, that nothing is reported says nothing.
    until = min(day_after(as_of), max(ends, default=0))
    services = [_service(vessel, record, until) for vessel in record.plan.vessels]
    figures = _late_releases(record, as_of)
    if sum(service.working for service in services) >= _FEWEST_VESSEL_DAYS:
        figures = [*_breakdowns(services), *_weather(services), *figures]
    return figures


def _service(vessel: Vessel, record: TrackRecord, until: int) -> _Service:
    start = max(record.since.toordinal(), first_day(vessel.from_))
    end = min(until, day_after(vessel.until))
    known = {o.from_ for v in record.first.vessels if v.id == vessel.id for o in v.outages}
    # What the plan was first stored with was no surprise, even if it is not marked as planned.
    surprises = [o for o in vessel.outages if not o.planned and o.from_ not in known]
    storms = [o for o in surprises if _WEATHER.search(f"{o.reason} {o.id}")]
    failures = [outage for outage in surprises if outage not in storms]
    but_for_weather = Calendar(outage for outage in vessel.outages if outage not in storms)

    def spells(outages: Sequence[Outage]) -> list[tuple[int, int]]:
        return [(down, up) for down, up in Calendar(outages).outages if start <= down < end]

    days = (day for day in range(start, end) if not but_for_weather.is_down(day))
    return _Service(
        vessel=vessel.id,
        working=Calendar(vessel.outages).working_days(start, end),
        breakdowns=[up - down for down, up in spells(failures)],
        exposed=Counter(to_date(day).month for day in days),
        weather=[(down, min(up, end)) for down, up in spells(storms)],
    )


def _breakdowns(services: Sequence[_Service]) -> list[Figure]:
    """A Poisson rate, with a gamma prior."""

    def figure(count: int, days: int, prior: float, weight: float, vessel: str | None) -> Figure:
        years = days / DAYS_A_YEAR
        rate = min(round((count + prior * weight) / (years + weight), 2), DAYS_A_YEAR)
        basis = f"{count} in {years:.1f} vessel-years"
        return Figure("breakdowns_per_year", rate, count, basis, vessel)

    lengths = [length for service in services for length in service.breakdowns]
    days = sum(service.working for service in services)
    fleet = figure(len(lengths), days, Uncertainty().breakdowns_per_year, _DEFAULT_YEARS, None)
    assert isinstance(fleet.value, int | float)
    own = [
        figure(len(one.breakdowns), one.working, fleet.value, _FLEET_YEARS, one.vessel)
        for one in services
        if one.working and len(lengths) >= _FEWEST and services[1:]
    ]
    return [fleet, *own, *_day_range("breakdown_days", lengths, "breakdowns")]


def _weather(services: Sequence[_Service]) -> list[Figure]:
    """With no outage that names the weather, its days are within the durations."""
    spells = [spell for service in services for spell in service.weather]
    if not spells:
        return []
    lost = Counter(to_date(day).month for down, up in spells for day in range(down, up))
    exposed = sum((service.exposed for service in services), Counter[int]())
    whole = lost.total() / max(1, exposed.total())
    shares = {
        name: (lost[month] + whole * _YEAR_DAYS) / (exposed[month] + _YEAR_DAYS)
        for month, name in enumerate(MONTHS, 1)
    }
    basis = f"{lost.total():,} of {exposed.total():,} vessel-days, in {len(exposed)} of 12 months"
    # Weather that is drawn anew may be bad again, so a spell of it outlasts a draw.
    spell = lost.total() / len(spells) * (1 - min(whole, MOST_WEATHER))
    by_month = {name: min(round(share, 3), MOST_WEATHER) for name, share in shares.items()}
    spell = min(max(1, round(spell, 1)), DAYS_A_YEAR)
    return [
        Figure("weather", by_month, len(spells), basis),
        Figure("weather_spell_days", spell, len(spells), f"{len(spells)} spells"),
    ]


def _late_releases(record: TrackRecord, as_of: date) -> list[Figure]:
    """Of the releases whose first date has come. One that is further off may yet slip."""
    slips = [
        (activity.release - first).days
        for activity in record.plan.activities
        if activity.release
        and activity.type != "maintenance"
        and (first := record.releases.get(activity.id))
        and record.since < first <= as_of
    ]
    if len(slips) < _FEWEST:
        return []
    late = [days for days in slips if days > 0]
    prior = Uncertainty().late_releases * _DEFAULT_RELEASES
    share = round((len(late) + prior) / (len(slips) + _DEFAULT_RELEASES), 3)
    return [
        Figure("late_releases", share, len(slips), f"{len(late)} of {len(slips)} releases"),
        *_day_range("late_release_days", late, "late releases"),
    ]


def _day_range(key: str, lengths: Sequence[int], what: str) -> list[Figure]:
    """Lengths are drawn evenly from a range, so it is the widest that keeps their mean."""
    if len(lengths) < _FEWEST:
        return []
    mean = fmean(lengths)
    fewest = max(min(lengths), round(2 * mean) - max(lengths))
    days = [min(one, limits.DAYS) for one in (fewest, round(2 * mean) - fewest)]
    return [Figure(key, days, len(lengths), f"{len(lengths)} {what}, of {mean:.1f} days each")]
