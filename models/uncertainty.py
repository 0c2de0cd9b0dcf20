"""What may go wrong with a plan: `rules.uncertainty`. `models.risks` applies it to each object."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from models import limits
from models.fields import Duration, Id, Model, Share, Text

DAYS_A_YEAR = 365
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
MOST_WEATHER = 0.9  # of a year, so that all work ends

_Factor = Annotated[float, Field(strict=True, gt=0, le=10, allow_inf_nan=False)]
_RangeFactor = Annotated[float, Field(strict=True, gt=0, le=100, allow_inf_nan=False)]
RangeDays = Annotated[float, Field(strict=True, gt=0, le=limits.DAYS, allow_inf_nan=False)]
PerYear = Annotated[float, Field(strict=True, ge=0, le=DAYS_A_YEAR, allow_inf_nan=False)]

Quantiles = tuple[float | None, float | None, float | None]  # P10, P50 and P90


def _rising(form: str) -> tuple[BeforeValidator, AfterValidator]:
    def shaped(value: object) -> object:
        if not isinstance(value, list | tuple) or len(value) != form.count(",") + 1:
            raise ValueError(f"must be {form}")
        return value

    def ordered(values: Any) -> Any:
        if list(values) != sorted(values):
            raise ValueError(f"must be {form}, in that order")
        return values

    return BeforeValidator(shaped), AfterValidator(ordered)


Triangle = Annotated[tuple[_Factor, _Factor, _Factor], *_rising("[least, likeliest, most]")]
DayRange = Annotated[tuple[Duration, Duration], *_rising("[fewest days, most days]")]


def require_rising(key: str, quantiles: Quantiles) -> None:
    names = (f"{key}_p{percent}" for percent in (10, 50, 90))
    given = [(name, value) for name, value in zip(names, quantiles, strict=True) if value]
    for (lower, low), (upper, high) in pairwise(given):
        if high < low:
            raise ValueError(f"{upper} ({high:g}) is below {lower} ({low:g}); P90 is the long case")


def label_text(value: object) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(value)).split()).casefold()


class DurationRange(Model):
    """How long one type of work takes: as factors on its planned days, or in days."""

    type: Id | None = None
    vessel: Id | None = None
    where: dict[str, Text] | None = Field(
        None, description='Labels that the activity or its well must have, as {"area": "North"}.'
    )
    factor_p10: _RangeFactor | None = Field(
        None, description="Real days over planned days. One activity in ten stays below this."
    )
    factor_p50: _RangeFactor | None = Field(None, description="Half stay below this. Empty: 1.")
    factor_p90: _RangeFactor | None = Field(None, description="Nine in ten stay below this.")
    days_p10: RangeDays | None = None  # in place of the factors, whatever was planned
    days_p50: RangeDays | None = None
    days_p90: RangeDays | None = None
    cases: int | None = Field(None, strict=True, ge=0, le=2**31)  # finished activities behind it

    @property
    def conditions(self) -> tuple[tuple[str, str], ...]:
        """Its `where`, in the form in which labels are compared."""
        return tuple(sorted((key, label_text(value)) for key, value in (self.where or {}).items()))

    @property
    def factors(self) -> Quantiles:
        return self.factor_p10, self.factor_p50, self.factor_p90

    @property
    def days(self) -> Quantiles:
        return self.days_p10, self.days_p50, self.days_p90

    @model_validator(mode="after")
    def _has_one_range(self) -> Self:
        if any(self.factors) == any(self.days):
            raise ValueError("give factor_p10 and factor_p90, or else days_p10 and days_p90")
        require_rising("factor", self.factors)
        require_rising("days", self.days)
        return self


def _each_once(rows: Sequence[DurationRange]) -> Sequence[DurationRange]:
    counts = Counter((row.type, row.conditions, row.vessel) for row in rows)
    for (work, _, vessel), count in counts.items():
        if count > 1:
            raise ValueError(
                f"has {count} rows for {work or 'any type'} on {vessel or 'any vessel'}"
            )
    return rows


def _month(name: str) -> Any:
    note = f"The share of {name}'s days that the whole fleet loses to weather, such as 20%."
    return Field(0, title=f"weather in {name}", description=note)


class Weather(Model):
    """The share of each month's days on which no vessel works."""

    jan: Share = _month("January")
    feb: Share = _month("February")
    mar: Share = _month("March")
    apr: Share = _month("April")
    may: Share = _month("May")
    jun: Share = _month("June")
    jul: Share = _month("July")
    aug: Share = _month("August")
    sep: Share = _month("September")
    oct: Share = _month("October")
    nov: Share = _month("November")
    dec: Share = _month("December")

    @property
    def shares(self) -> tuple[float, ...]:
        return tuple(getattr(self, month) for month in MONTHS)

    @model_validator(mode="before")
    @classmethod
    def _by_month(cls, value: object) -> object:
        """One share for all months, or a list of twelve, will do as well."""
        if isinstance(value, int | float):
            return dict.fromkeys(MONTHS, value)
        if isinstance(value, list | tuple):
            if len(value) != len(MONTHS):
                raise ValueError('must be twelve shares from January on, or such as {"jan": 0.2}')
            return dict(zip(MONTHS, value, strict=True))
        return value

    @model_validator(mode="after")
    def _leaves_days_to_work(self) -> Self:
        if round(sum(self.shares) / len(MONTHS), 9) > MOST_WEATHER:
            raise ValueError(f"may take at most {MOST_WEATHER:.0%} of the year")
        return self


class Uncertainty(Model):
    """How real work differs from its plan. The defaults are assumptions, not measurements."""

    duration: Triangle = Field(
        (0.8, 1, 1.4),
        title="duration factors",
        description="Real days over planned days: [least, likeliest, most].",
    )
    durations: Annotated[
        tuple[DurationRange, ...], Field(max_length=limits.ACTIVITIES), AfterValidator(_each_once)
    ] = Field((), description="Ranges by type and vessel, which hold in place of `duration`.")
    correlation: Share = Field(
        0,
        title="overrun correlation",
        description="How far overruns go together, from 0 (not at all) to 1 (all alike).",
    )
    breakdowns_per_year: PerYear = Field(
        2, title="breakdowns per year", description="How often one vessel breaks down."
    )
    breakdown_days: DayRange = Field(
        (2, 15), title="breakdown days", description="How long a breakdown lasts: [fewest, most]."
    )
    late_releases: Share = Field(
        0.1, title="late releases", description="The share of releases that slip, from 0 to 1."
    )
    late_release_days: DayRange = Field(
        (5, 40), title="late release days", description="How far a release slips: [fewest, most]."
    )
    weather: Weather = Field(default_factory=Weather)
    weather_spell_days: float = Field(
        1,
        strict=True,
        ge=1,
        le=DAYS_A_YEAR,
        title="weather spell days",
        description="The mean days until the weather is drawn anew. At 1, days are independent.",
    )
