"""Which uncertainty holds for what, and that a plan keeps it wherever it goes."""

import pytest

from models.days import Horizon
from models.distributions import Triangular, TwoPieceLognormal
from models.files.export import Export
from models.files.sheets.io.csv_files import csv_bytes
from models.files.sheets.write.layout import export_sheets, stacked
from models.files.sheets.write.xlsx import workbook_bytes
from models.registry import parse_plan
from models.risks import Risks, states_uncertainty, without_uncertainty
from tests.support.campaigns import small_campaign
from tests.support.events import after, event
from tests.support.plans import TODAY, entry, small_plan
from tests.support.sheets import Percent, problems, read, xlsx

RANGES = [
    {"factor_p10": 0.9, "factor_p90": 1.5},
    {"vessel": "V2", "factor_p10": 1, "factor_p50": 1.5, "factor_p90": 2},
    {"type": "line", "days_p10": 8, "days_p90": 30, "cases": 12},
    {"type": "line", "vessel": "V2", "days_p10": 16, "days_p90": 25},
]
EVERYTHING = {"durations": RANGES, "weather": {"jan": 0.25}, "correlation": 0.3}


def stating(uncertainty, make=small_plan, vessel=None, **own):
    rules = {} if uncertainty is None else {"rules": {"uncertainty": uncertainty}}
    vessels = ({"id": "V1", **(vessel or {})}, "V2")
    work = {"A": {"days": 10, "type": "line", **own}}
    return make(work, [entry("V1", 0, "A")], vessels=vessels, **rules)


@pytest.mark.parametrize(
    ("own", "vessel", "expected"),
    [
        ({"type": "manifold"}, "V1", (9, 10, 15)),
        ({"type": "manifold"}, "V2", (10, 15, 20)),
        ({}, "V1", (8, 10, 30)),
        ({}, "V2", (16, 20, 25)),  # the planned days lie outside, so they are no median
        ({"days_p10": 7, "days_p50": 12, "days_p90": 40}, "V2", (7, 12, 40)),
        ({"days_p90": 20}, "V1", (5, 10, 20)),
    ],
)
def test_the_most_specific_range_holds(own, vessel, expected):
    plan = stating(EVERYTHING, **own)

    days = Risks(plan).real_days(plan.activities[0], vessel, 10)

    assert days == TwoPieceLognormal(*expected)


def test_with_no_range_the_triangle_holds():
    plan = stating(None)

    assert Risks(plan).real_days(plan.activities[0], "V1", 10) == Triangular(8, 10, 14)
    assert not states_uncertainty(plan)


@pytest.mark.parametrize("make", [small_plan, small_campaign])
@pytest.mark.parametrize(
    ("uncertainty", "keys"),
    [
        ({}, {}),
        ({"breakdowns_per_year": 2}, {}),
        (EVERYTHING, {}),
        (None, {"days_p10": 8, "days_p90": 22.5}),
        (None, {"vessel": {"breakdowns_per_year": 0, "breakdown_days": [1, 4]}}),
    ],
)
def test_stated_uncertainty_is_a_fact_that_survives_every_format(make, uncertainty, keys):
    plan = stating(uncertainty, make, **keys)
    export = Export(plan, Horizon(TODAY))

    copies = [
        parse_plan(plan.to_json()),
        read(workbook_bytes(export)),
        read(csv_bytes(stacked(export_sheets(export)))),
    ]

    assert all(states_uncertainty(copy) and copy.same_as(plan) for copy in copies)
    assert not plan.same_as(stating(None, make))
    assert without_uncertainty(plan).same_as(stating(None, make))


def workbook(*ranges):
    return xlsx(
        {
            "Activities": [
                ["activity", "days", "load", "P10 days", "Duração P90"],
                ["A", 9, 5, 7, 20],
            ],
            "Vessels": [["vessel", "family", "breakdowns per year"], ["V1", "north", 4]],
            "Rules": [["weather in January", Percent(0.3)], ["late releases", "5%"]],
            "Duration ranges": [["type", "factor P10", "factor P90"], *ranges],
        }
    )


def test_a_planner_types_it_into_a_workbook():
    plan = read(workbook(["linha", 0.9, 1.6]))

    assert plan.activities[0].days_range == (7, None, 20)
    assert plan.vessels[0].breakdowns_per_year == 4
    assert plan.rules.uncertainty.to_json() == {
        "durations": [{"type": "line", "factor_p10": 0.9, "factor_p90": 1.6}],
        "late_releases": 0.05,
        "weather": {"jan": 0.3},
    }


def test_a_bad_range_is_refused_at_its_row():
    (problem,) = problems(workbook(["line", 0.9, 1.6], ["manifold", 2, 1]))

    assert "Duration ranges" in problem
    assert "row 3" in problem
    assert "factor_p90 (1) is below factor_p10 (2)" in problem


@pytest.mark.parametrize("make", [small_plan, small_campaign])
@pytest.mark.parametrize("own", [{}, {"days_p10": 8, "days_p90": 30}])
def test_a_delay_moves_a_range_that_is_in_days(make, own):
    plan = after(stating(EVERYTHING, make, **own), event("activity.delayed", activity="A", days=25))

    assert Risks(plan).real_days(plan.activities[0], "V1", 35) == (33, 35, 55)


def test_an_event_changes_one_key_and_keeps_the_others():
    def changed(plan, uncertainty):
        return after(plan, event("rules.changed", rules={"uncertainty": uncertainty}))

    plan = changed(changed(stating(None), {"weather": {"jan": 0.2}}), {"weather": {"feb": 0.1}})

    assert plan.rules.uncertainty.to_json() == {"weather": {"jan": 0.2, "feb": 0.1}}
    assert not states_uncertainty(changed(plan, None))
