"""Sums a simulation up: each well's dates and drivers, and each vessel's end."""

import math
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import numpy as np

from models import limits
from models.days import Horizon, day_after
from models.errors import InputError, listed
from models.fields import Json
from models.forecast import (
    DEFAULT_SAMPLES,
    NO_RESHUFFLING,
    Driver,
    Forecast,
    VesselForecast,
    WellForecast,
    assumptions_of,
)
from models.plan import Plan, Vessel, Well
from models.registry import parse_plan
from models.risks import states_uncertainty
from workers.kernels.records import Table
from workers.risk.encoding import Cause
from workers.risk.kernels.drivers import add_covariances
from workers.risk.simulation import Simulation

_MOST_ENDS = 100_000_000  # wells and vessels, times samples: 400 MB
_MOST_DEFAULT_STEPS = 100_000_000  # steps times samples, unless the user asks for more
_MOST_TRACED_WORLDS, _MOST_TRACED_STEPS = 1000, 4_000_000
_WELLS_AT_ONCE = 32  # they share one pass through the traces
_MOST_DRIVERS, _LEAST_SHARE = 5, 0.03
_CURVE_SHARES = np.array([1, *range(5, 100, 5), 99])  # in per cent


def forecast(
    plan: Plan,
    horizon: Horizon,
    *,
    linked: Mapping[str, Plan] | None = None,
    samples: int | None = None,
    seed: int = 0,
    threads: int = 1,
) -> Forecast:
    """`linked` are the plans that it waits on. The threads make no difference to the result."""
    simulation = Simulation(plan, horizon, seed, linked or {})
    steps = max(1, len(simulation.encoding.numbers))
    samples = samples or min(DEFAULT_SAMPLES, math.ceil(_MOST_DEFAULT_STEPS / steps / 100) * 100)
    if samples > (most := _MOST_ENDS // max(1, len(simulation.outputs))):
        raise InputError(f"samples: a plan of this size takes at most {most:,}, not {samples:,}")
    with ThreadPoolExecutor(threads) as pool:
        traced = min(_MOST_TRACED_WORLDS, _MOST_TRACED_STEPS // steps)
        summary = _Summary(simulation, *simulation.run(samples, pool, traced))
        rows = {key: row for row, key in enumerate(simulation.outputs)}
        wells = [(well, rows["well", well.id]) for well in plan.wells if ("well", well.id) in rows]
        groups = (wells[n : n + _WELLS_AT_ONCE] for n in range(0, len(wells), _WELLS_AT_ONCE))
        well_forecasts = [well for group in pool.map(summary.wells, groups) for well in group]
    return Forecast(
        plan=plan.name,
        as_of=horizon.as_of,
        samples=samples,
        seed=seed,
        stated=states_uncertainty(plan),
        linked=sorted(set(_simulated_with(simulation))),
        notes=[NO_RESHUFFLING, *assumptions_of(simulation.plan), *_caveats(simulation)],
        wells=well_forecasts,
        vessels=[
            summary.vessel(v, rows["vessel", v.id])
            for v in plan.vessels
            if ("vessel", v.id) in rows
        ],
    )


def warm() -> None:
    """Load the kernels, or on first use compile them."""
    work = [{"id": "A", "days": 10, "well": "W"}]
    vessels = [{"id": "V", "family": "F"}]
    plan = parse_plan(
        {"name": "warm", "vessels": vessels, "wells": [{"id": "W"}], "activities": work}
    )
    forecast(plan, Horizon(date(2000, 1, 1)), samples=20)


class _Summary:
    """Each row of `ends` is sorted in place when its turn comes."""

    def __init__(self, simulation: Simulation, ends: Table, traces: Table) -> None:
        self._simulation, self._ends, self._traces = simulation, ends, traces
        self._today, self._samples = simulation.horizon.start, ends.shape[1]
        self._planned_ends, self._planned = simulation.as_planned()
        self._causes = list(simulation.encoding.causes)
        self._links = {a.id: a.release_after for a in simulation.plan.activities}
        self._curve_ranks = (_CURVE_SHARES * self._samples + 99) // 100 - 1

    def wells(self, wells: Sequence[tuple[Well, int]]) -> list[WellForecast]:
        """Each comes with its row."""
        encoding, traced = self._simulation.encoding, len(self._traces)
        lasts = np.array([encoding.numbers["well", well.id] for well, _ in wells])
        means = self._ends[[row for _, row in wells], :traced].mean(axis=1)
        sums = np.zeros((len(wells), len(self._causes)))
        add_covariances(encoding.tables, self._planned, self._traces, lasts, means, sums)
        return [self._well(well, row, own) for (well, row), own in zip(wells, sums, strict=True)]

    def _well(self, well: Well, row: int, covariances: Table) -> WellForecast:
        dates, ends = self._dates(row), self._ends[row]
        days = sorted(set(ends[self._curve_ranks].tolist()))
        chances = (ends.searchsorted(np.array(days, ends.dtype), "right") / self._samples).tolist()
        late = ends[(on_time := self._count_by(row, well.due)) :]
        due = day_after(well.due) - self._today
        return WellForecast(
            id=well.id,
            **dates,
            due=well.due,
            critical=well.is_critical,
            on_time=on_time / self._samples,
            late_days=round((int(late.sum(dtype=np.int64)) - due * len(late)) / self._samples, 2),
            done=bool(ends[-1] <= 0),
            curve=list(zip(map(self._last_day, days), chances, strict=True)),
            drivers=self._drivers(covariances),
        )

    def vessel(self, vessel: Vessel, row: int) -> VesselForecast:
        dates = self._dates(row)
        within = self._count_by(row, vessel.until) / self._samples
        return VesselForecast(id=vessel.id, **dates, until=vessel.until, within_contract=within)

    def _dates(self, row: int) -> Json:
        ends = self._ends[row]
        ends.sort()
        ranks = {f"p{share}": math.ceil(share * self._samples / 100) - 1 for share in (10, 50, 90)}
        dates = {key: self._last_day(int(ends[rank])) for key, rank in ranks.items()}
        return dates | {"planned": self._last_day(int(self._planned_ends[row, 0]))}

    def _count_by(self, row: int, day: date | None) -> int:
        if day is None:
            return int(self._samples)
        return int(self._ends[row].searchsorted(np.int32(day_after(day) - self._today), "right"))

    def _last_day(self, end: int) -> date:
        return date.fromordinal(min(self._today + end - 1, limits.LAST_DAY.toordinal()))

    def _drivers(self, sums: Table) -> list[Driver]:
        found = np.flatnonzero(sums > 1e-6)
        shares = zip(found.tolist(), (sums[found] / sums[found].sum()).tolist(), strict=True)
        largest = sorted(shares, key=lambda pair: -pair[1])[:_MOST_DRIVERS]
        return [
            self._driver(self._causes[number], share)
            for rank, (number, share) in enumerate(largest)
            if share >= _LEAST_SHARE or not rank
        ]

    def _driver(self, cause: Cause, share: float) -> Driver:
        kind, name = cause
        if kind == "link" and (link := self._links[name or ""]):
            words = f"{link.activity} of {link.plan}, for which {name} waits"
        else:
            words = {
                "activity": f"the duration of {name}",
                "vessel": f"the downtime of {name}",
                "release": f"the release of {name}",
            }.get(kind, "the weather")
        return Driver(kind=kind, id=name, share=round(share, 3), message=words)


def _simulated_with(simulation: Simulation) -> Iterator[str]:
    for name, upstream in simulation.upstream.items():
        yield name
        yield from _simulated_with(upstream)


def _caveats(simulation: Simulation) -> Iterator[str]:
    name, sampled = simulation.plan.name, set(simulation.links)
    if simulation.is_repaired:
        yield f"The schedule of {name} breaks a rule or leaves work out, so it was repaired first."
    for other, targets in sorted(simulation.awaited.items()):
        if other not in simulation.upstream:
            yield f"The linked plan {other} was not at hand, so its dates count as certain."
            continue
        if lost := sorted(target for target in targets if (other, target) not in sampled):
            yield f"{other} has no {listed(lost)}, so the last linked releases count as certain."
        if not states_uncertainty(simulation.upstream[other].plan):
            yield f"The linked plan {other} states no uncertainty, so the defaults are assumed."
        yield from _caveats(simulation.upstream[other])
    steps = simulation.network.steps.values()
    if odd := [
        step.draw.activity
        for step in steps
        if step.draw and step.draw.days.share_below(step.days - 0.5) > 0.9
    ]:
        yield f"The planned days of {listed(odd)} lie above their P90; check that it still holds."
