"""The simulation gives the dates that the plain rules give in the same world."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from graphlib import CycleError, TopologicalSorter

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from daemon.backtest.policies import policies_for
from daemon.backtest.runs import Fleet, Setup
from models.days import Horizon
from models.plan import Outage
from models.registry import kind_of, parse_plan
from models.simulation.sampler import RealDays, Sampler
from models.simulation.world import World
from tests.support.campaigns import campaign_cases, small_campaign
from tests.support.plans import TODAY, day, entry, small_plan, voyage_cases
from workers.risk.simulation import Simulation

STORMY = {
    "durations": [{"factor_p10": 0.6, "factor_p90": 2}],
    "correlation": 0.3,
    "breakdowns_per_year": 12,
    "late_releases": 0.4,
    "weather": 0.15,
    "weather_spell_days": 2,
}
WORLDS = 2


def well_ends(simulation, ends):
    rows = zip(simulation.outputs, ends.tolist(), strict=True)
    return {name: simulation.horizon.start + end for (what, name), end in rows if what == "well"}


def simulated(simulation, worlds):
    with ThreadPoolExecutor(1) as pool:
        return [well_ends(simulation, ends) for ends in simulation.run(worlds, pool)[0].T]


def shifted(plan, horizon):
    return kind_of(plan).repair(plan, horizon).repaired.plan


def with_reports(plan, horizon, random):
    """Some of the work that has begun reports its progress or its finish."""
    at, activities = kind_of(plan).timeline(plan, horizon).placements, []
    for one in plan.activities:
        if one.id in at and at[one.id].span.start < horizon.start and not one.finished_on:
            on = TODAY - timedelta(random.randint(0, horizon.start - at[one.id].span.start))
            progress = {"progress_on": on, "remaining_days": random.randint(0, 20)}
            one = one.but(**random.choice([{}, {}, progress, {"finished_on": on}]))
        activities.append(one)
    return plan.but(activities=tuple(activities))


@given(voyage_cases() | campaign_cases(loose=True), st.randoms(use_true_random=True))
def test_if_nothing_goes_wrong_the_dates_are_those_of_the_schedule(case, random):
    plan, horizon = case
    simulation = Simulation(with_reports(plan, horizon, random), horizon, 0, {})

    found = well_ends(simulation, simulation.as_planned()[0][:, 0])

    assert found == kind_of(plan).timeline(simulation.plan, horizon).well_ends


def has_circle(network):
    """A lead against a vessel's order, which a repair may turn round."""
    try:
        TopologicalSorter(
            {k: [w.step for w in s.waits] for k, s in network.steps.items()}
        ).prepare()
    except CycleError:
        return True
    return False


def as_it_turned_out(simulation, samples, world):
    """The plan with all the facts of one world."""
    plan, draws = simulation.plan, simulation.encoding.draws
    ranks = samples.duration_ranks[:, [simulation.encoding.activities[d.activity] for d in draws]]
    days = RealDays([d.days for d in draws], [d.worked for d in draws]).at(ranks)[world].tolist()
    real = dict(zip((draw.activity for draw in draws), days, strict=True))
    activities = []
    for one, slip in zip(plan.activities, samples.release_slips[world].tolist(), strict=True):
        if one.id in real and one.progress_on:
            one = one.but(remaining_days=real[one.id])
        elif one.id in real:
            one = kind_of(plan).delayed(
                plan, one, real[one.id] - kind_of(plan).planned_days(plan, one)
            )
        activities.append(one.but(release=one.release + timedelta(slip)) if slip else one)
    storms = np.flatnonzero(np.diff(samples.bad_weather[world], prepend=False, append=False))
    vessels = []
    for number, vessel in enumerate(plan.vessels):
        starts, ends = (
            samples.breakdown_starts[world, number],
            samples.breakdown_ends[world, number],
        )
        spans = [*zip(starts.tolist(), ends.tolist(), strict=True), *storms.reshape(-1, 2).tolist()]
        down = (Outage(**{"from": day(a), "until": day(b - 1)}) for a, b in spans if a < b)
        vessels.append(vessel.but(outages=(*vessel.outages, *down)))
    return plan.but(activities=tuple(activities), vessels=tuple(vessels))


@given(voyage_cases() | campaign_cases(loose=True), st.randoms(use_true_random=True))
def test_in_each_world_the_dates_are_those_of_a_repair(case, random):
    """With no planned outages, around which a repair would know the real days too early."""
    document, horizon = with_reports(*case, random).to_json(), case[1]
    for outage in (o for vessel in document["vessels"] for o in vessel.get("outages", ())):
        outage["planned"] = False
    document["rules"] |= {"uncertainty": STORMY}
    document["rules"] |= {"objective": "whole_plan"} if document["kind"] == "voyages" else {}
    plan = shifted(parse_plan(document), horizon)
    assume(not has_circle(kind_of(plan).network(plan, horizon)))
    simulation = Simulation(plan, horizon, 7, {})

    for world, found in enumerate(simulated(simulation, WORLDS)):
        days = max(found.values(), default=0) - horizon.start + 30
        samples = Sampler(plan, TODAY, 7).draw(range(WORLDS), max(30, days))
        real = shifted(as_it_turned_out(simulation, samples, world), horizon)

        assert found == kind_of(plan).timeline(real, horizon).well_ends


def fleet():
    work = {f"A{n}": {"days": 9 + n, "well": f"W{n % 3}", "release": day(15 * n)} for n in range(5)}
    schedule = [entry("V1", 1, "A0", "A1"), entry("V1", 60, "A4"), entry("V2", 45, "A2", "A3")]
    return small_plan(work, schedule, wells=[{"id": f"W{n}"} for n in range(3)])


def rigs():
    survey = {"from": day(32), "until": day(39), "planned": True}
    work = {f"A{n}": {"days": 15, "well": f"W{n}"} for n in range(3)}
    work |= {"permit": {"days": 9, "needs_vessel": False, "after": ["A0"]}}
    work["A2"]["after"] = ["permit"]
    return small_campaign(
        work,
        [entry("R1", 0, "A0"), entry("R1", 17, "A1"), entry("R2", 24, "A2")],
        vessels=({"id": "R1", "outages": [survey]}, "R2"),
        wells=[{"id": f"W{n}"} for n in range(3)],
        rules={"travel": [["W0", "W1", 2]]},
    )


@pytest.mark.parametrize("make", [fleet, rigs])
def test_the_dates_are_those_of_a_backtest_that_only_shifts_work(make):
    """There each fact becomes known on its own day, so a rig may overrun into its survey."""
    risks = {"duration": [0.7, 1, 1.6], "breakdowns_per_year": 6, "late_releases": 0.3}
    horizon, document = Horizon(TODAY, 365), make().to_json()
    document["rules"] = document.get("rules", {}) | {"uncertainty": risks | {"weather": 0.03}}
    plan = shifted(parse_plan(document), horizon)
    setup, only_shifting = Setup(plan, horizon, 1, 3, 300, None), policies_for(plan, [], [])[0]
    samples, lived = Sampler(plan, TODAY, 3).draw(range(8), 300), []
    for number in range(8):
        world = World(plan, kind_of(plan).timeline(plan, horizon), samples, number)
        living = Fleet(setup, only_shifting, plan)
        for today, events in living.day_by_day(world):
            living.replan(today, events)
        for later in range((today - TODAY).days + 1, 300):  # outages during the last work
            if news := world.news(TODAY + timedelta(later), living.plan, living._timeline):
                living.replan(*living._batch(TODAY + timedelta(later), news))
        lived.append(kind_of(plan).timeline(living.plan, Horizon(TODAY + timedelta(300))).well_ends)

    assert simulated(Simulation(plan, horizon, 3, {}), 8) == lived
