"""The worked examples of the theses, and the cases that their printed formulas get wrong."""

import csv

import pytest

from tests.support import theses as cases
from tests.support.theses import drillships, run, steps
from workers.method import Status

INDEXED = ["milp-bucket", "milp-time", "exact", "exact:cold"]
with (cases.DRILLSHIPS / "optima.csv").open() as table:
    OPTIMA = {row["case"]: row for row in csv.DictReader(table)}


def routes_of(result):
    return {vessel: [leg.activities[0] for leg in legs] for vessel, legs in result.routes.items()}


@pytest.mark.parametrize("method", INDEXED)
def test_the_bucket_case_has_the_unique_optimum_58(method):
    result = run(method, cases.bucket_case())
    assert (result.own_total, result.bound, result.optimal) == (58, 58, True)
    assert routes_of(result) == {"M1": ["1", "2"], "M2": ["3", "4"]}
    assert [leg.start + 1 for legs in result.routes.values() for leg in legs] == [5, 13, 3, 15]


@pytest.mark.parametrize("method", [*INDEXED, "milp-order", "milp-order:bm", "milp-routing"])
def test_the_deadline_case_is_proven_infeasible(method):
    assert run(method, cases.deadline_case()).failure is Status.INFEASIBLE


def test_a_construction_that_fails_proves_nothing():
    plan = cases.with_objective(cases.deadline_case(), "makespan")
    assert run("insertion", plan).failure is Status.NOT_FOUND


@pytest.mark.parametrize("method", ["milp-order", "milp-order:bm", "exact", "exact:cold"])
@pytest.mark.parametrize(("case", "loss"), [("A", 37), ("B", 4)])
def test_the_well_development_cases_lose_37_and_4(method, case, loss):
    result = run(method, cases.development_case(case))
    assert (result.own_total, result.bound) == (loss, loss)


@pytest.mark.parametrize("method", ["tabu", "tabu-cp", "exact"])
@pytest.mark.parametrize(("case", "oil"), [(cases.field_case_a, 700), (cases.field_case_b, 16)])
@pytest.mark.long
def test_the_field_cases_produce_700_and_16(method, case, oil):
    assert run(method, case(), steps(50)).own_total == oil


def test_insertion_builds_the_published_176_and_a_swap_gives_175():
    built = run("insertion", drillships("2x10"), steps(0))
    assert built.own_total == 176
    swapped = run("insertion", drillships("2x10"))
    assert (swapped.own_total, swapped.iterations) == (175, 1)


def test_the_construction_gives_the_makespans_of_table_23():
    published = [176, 206, 220, 243, 147, 169, 172, 195, 124, 135, 148, 159]
    published += [102, 108, 111, 134, 80, 102, 108, 108, 80, 80, 99, 104]
    built = {case: run("insertion", drillships(case), steps(0)).own_total for case in OPTIMA}
    assert built == dict(zip(OPTIMA, published, strict=True)) | {"4x13": 160}


@pytest.mark.parametrize(
    ("variant", "objective", "column"),
    [
        (1, "makespan", "makespan"),
        (2, "vessel_days", "vessel_days"),
        (3, "completion", "completion"),
        (4, "makespan", "makespan"),
        (5, "makespan", "makespan_same_vessel"),
    ],
)
@pytest.mark.long
def test_each_routing_model_reaches_its_published_optimum(variant, objective, column):
    result = run(f"milp-routing:{variant}", drillships("2x10", objective), steps(50))
    assert result.own_total == int(OPTIMA["2x10"][column])
    assert result.bound <= int(OPTIMA["2x10"][objective])
