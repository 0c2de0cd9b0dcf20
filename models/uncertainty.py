"""What may go wrong with a plan: `rules.uncertainty`. `models.simulation` samples it."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from models.fields import Duration, Model

DAYS_A_YEAR = 365

_Factor = Annotated[float, Field(strict=True, gt=0, le=10, allow_inf_nan=False)]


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


class Uncertainty(Model):
    """How real work differs from its plan. The defaults are assumptions, not measurements."""

    duration: Triangle = Field(
        (0.8, 1, 1.4),
        title="duration factors",
        description="Real days over planned days: [least, likeliest, most].",
    )
    breakdowns_per_year: float = Field(
        2,
        strict=True,
        ge=0,
        le=DAYS_A_YEAR,
        title="breakdowns per year",
        description="How often one vessel breaks down.",
    )
    breakdown_days: DayRange = Field(
        (2, 15), title="breakdown days", description="How long a breakdown lasts: [fewest, most]."
    )
    late_releases: float = Field(
        0.1,
        strict=True,
        ge=0,
        le=1,
        title="late releases",
        description="The share of releases that slip, from 0 to 1.",
    )
    late_release_days: DayRange = Field(
        (5, 40), title="late release days", description="How far a release slips: [fewest, most]."
    )

    @property
    def slip_per_day(self) -> float:
        """The mean days that a busy vessel loses in a day, to overruns and breakdowns."""
        breakdown = sum(self.breakdown_days) / 2
        return sum(self.duration) / 3 - 1 + self.breakdowns_per_year / DAYS_A_YEAR * breakdown

    def variance_per_day(self, activity_days: float) -> float:
        """The variance of that loss, where activities take about so many days."""
        low, mode, high = self.duration
        factor = ((low - mode) ** 2 + (mode - high) ** 2 + (high - low) ** 2) / 36
        fewest, most = self.breakdown_days
        mean_square = ((fewest + most) / 2) ** 2 + ((most - fewest + 1) ** 2 - 1) / 12
        return factor * activity_days + self.breakdowns_per_year / DAYS_A_YEAR * mean_square
