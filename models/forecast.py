"""A forecast: the dates that a schedule's wells and vessels may really end on."""

import zlib
from collections.abc import Iterator
from datetime import date
from functools import cached_property
from statistics import fmean
from typing import Literal

from pydantic import BaseModel, Field

from models.fields import Json
from models.plan import Plan
from models.risks import Risks, states_uncertainty
from models.uncertainty import Uncertainty

DEFAULT_SAMPLES = 10_000
NO_RESHUFFLING = (
    "The dates assume that nothing is reshuffled: each vessel keeps its work, in its present order."
)


class Driver(BaseModel):
    """One cause of a well's spread."""

    kind: Literal["activity", "vessel", "release", "link", "weather"]
    id: str | None = Field(description="The activity or the vessel. The weather has none.")
    share: float = Field(description="Of the variance of the well's date, from 0 to 1.")
    message: str


class Dates(BaseModel):
    """Last days of work. A P90 is met, or beaten, in nine simulated worlds of ten."""

    id: str
    planned: date
    p10: date
    p50: date
    p90: date


class WellForecast(Dates):
    """When a well is done."""

    due: date | None
    critical: bool
    on_time: float = Field(description="The chance, from 0 to 1. With no due day it is 1.")
    late_days: float = Field(description="The mean days past its due day.")
    done: bool = Field(description="Whether its work was over by the as-of day.")
    curve: list[tuple[date, float]] = Field(description="Days, each with the chance by then.")
    drivers: list[Driver] = Field(description="The largest first.")

    @property
    def other_drivers(self) -> float:
        """The share of all that are too small to be listed."""
        return max(0.0, round(1 - sum(one.share for one in self.drivers), 2)) if self.drivers else 0

    def words(self) -> str:
        if self.done:
            return f"{self.id} was done on {self.planned}."
        dates = f"P10 {self.p10}, P50 {self.p50}, P90 {self.p90}"
        due = f" Its chance of meeting its due day, {self.due}, is {percent(self.on_time)}."
        return f"{self.id} is planned for {self.planned}: {dates}." + due * bool(self.due)


class VesselForecast(Dates):
    """When a vessel's last work ends."""

    until: date | None
    within_contract: float = Field(description="The chance, from 0 to 1.")


class Forecast(BaseModel):
    """The result of simulating one schedule in its present order."""

    plan: str
    version: int | None = None
    as_of: date
    samples: int
    seed: int
    stated: bool = Field(description="Whether the plan states any uncertainty of its own.")
    linked: list[str] = Field(description="The plans that it waits on and that were simulated too.")
    notes: list[str] = Field(description="What the dates rest on, in words.")
    wells: list[WellForecast]
    vessels: list[VesselForecast]

    @cached_property
    def by_well(self) -> dict[str, WellForecast]:
        return {well.id: well for well in self.wells}

    @property
    def promised(self) -> list[WellForecast]:
        """The wells that have a due day, and work left."""
        return [well for well in self.wells if well.due and not well.done]

    def headline(self) -> str:
        if not (wells := self.promised):
            return "No well with work left has a due day."
        planned = sum(well.planned <= (well.due or date.max) for well in wells)
        expected, safe = sum(w.on_time for w in wells), sum(w.on_time >= 0.9 for w in wells)
        return (
            f"Wells on time, of {len(wells):,} with work left and a due day: {planned:,} as "
            f"planned, {round(expected, 1):,g} in the mean, and {safe:,} even at their P90."
        )

    def to_json(self) -> Json:
        return self.model_dump(mode="json")

    def pack(self) -> bytes:
        return zlib.compress(self.model_dump_json().encode())

    @classmethod
    def unpack(cls, packed: bytes) -> "Forecast":
        return cls.model_validate_json(zlib.decompress(packed))


class Chances(BaseModel):
    """A forecast in brief, of the wells that have work left and a due day."""

    samples: int
    on_time: float | None = Field(description="Their mean chance, from 0 to 1.")
    critical_on_time: float | None = Field(description="That of the critical ones.")
    critical_late_days: float = Field(description="The sum of their mean late days.")
    wells: dict[str, float] = Field(description="Each one's chance.")

    @classmethod
    def of(cls, forecast: Forecast) -> "Chances":
        def mean(wells: list[WellForecast]) -> float | None:
            return round(fmean(well.on_time for well in wells), 4) if wells else None

        critical = [well for well in forecast.promised if well.critical]
        return cls(
            samples=forecast.samples,
            on_time=mean(forecast.promised),
            critical_on_time=mean(critical),
            critical_late_days=round(sum(well.late_days for well in critical), 1),
            wells={well.id: well.on_time for well in forecast.promised},
        )


def percent(chance: float) -> str:
    """Only what held in every world, or in none, is shown as certain."""
    if 0 < chance < 0.005 or 0.995 <= chance < 1:
        return "<1%" if chance < 0.5 else ">99%"
    return f"{chance:.0%}"


def assumptions_of(plan: Plan) -> Iterator[str]:
    """Which defaults stand in for what the plan does not state, and what it states in vain."""
    risks, usual = Risks(plan), Uncertainty()
    stated, assumed = risks.uncertainty.model_fields_set, []
    vessels = {name: entry.vessel for entry in plan.schedule for name in entry.activities}
    work = [a for a in plan.activities if not a.finished_on and a.id in vessels]
    ranged = [a for a in work if any(a.days_range) or risks.range_of(a, vessels[a.id])]
    if "duration" not in stated and len(ranged) < len(work):
        low, _, high = usual.duration
        what = "work with no range of its own" if ranged else "work"
        assumed.append(f"{what} takes {low:g} to {high:g} times its planned days")
    if "breakdowns_per_year" not in stated and any(
        vessel.breakdowns_per_year is None for vessel in plan.vessels
    ):
        per_year, fewest, most = risks.breakdowns()
        assumed.append(
            f"a vessel breaks down {per_year:g} times a year for {fewest} to {most} days"
        )
    if "late_releases" not in stated and any(map(risks.may_slip, work)):
        fewest, most = risks.uncertainty.late_release_days
        assumed.append(f"{usual.late_releases:.0%} of releases slip by {fewest} to {most} days")
    if not states_uncertainty(plan):
        lead = "The plan states no uncertainty, so the defaults hold. They are assumptions"
        yield f"{lead}, not measurements: {'; '.join(assumed) or 'see rules.uncertainty'}."
    elif assumed:
        yield f"Where the plan is silent, the defaults are assumptions: {'; '.join(assumed)}."
    types = {activity.type for activity in plan.activities}
    if unused := sorted({r.type for r in risks.uncertainty.durations if r.type} - types):
        yield f"No activity has the type {' or '.join(unused[:5])}, so its range is not used."
