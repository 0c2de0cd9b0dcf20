"""The theses' methods, as a planner calls them: on files and through the workers."""

import json
import subprocess
import sys

import pytest

from tests.support import theses as cases
from tests.support.cli import tieback
from tests.support.events import event
from workers.registry import METHODS_BY_KIND


@pytest.fixture
def replan(tmp_path):
    def run(plan, method, *flags):
        path = tmp_path / "plan.json"
        path.write_text(json.dumps(plan.to_json()))
        return tieback("replan", path, "--method", method, *flags)

    return run


def test_methods_lists_every_method_with_what_it_covers():
    rows = {(row["kind"], row["method"]): row for row in tieback("methods", "--json").json}
    names = {
        (kind, name) for kind, box in METHODS_BY_KIND.items() for name in (*box.methods, "repair")
    }
    assert rows.keys() == names
    assert rows["campaign", "milp-bucket"]["objectives"] == ["completion"]
    assert "travel" not in rows["campaign", "milp-bucket"]["rules"]
    assert "milp-order:bm" in tieback("methods").out


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("import daemon.cli.commands.methods", ["numba", "ortools"]),
        ("import workers.campaigns.bounds.quick", ["numba", "ortools"]),
        (
            "import workers.campaigns.ils.solve, workers.campaigns.published.insertion.solve",
            ["ortools"],
        ),
    ],
)
def test_a_solver_is_imported_only_by_what_needs_it(code, absent):
    loaded = f"{code}; import sys; print([name for name in {absent} if name in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", loaded], text=True) == "[]\n"


def test_a_proof_of_the_optimum(replan):
    ran = replan(cases.bucket_case(), "milp-bucket", "--json")
    assert (ran.code, ran.json["status"], ran.json["bound"]) == (0, "optimal", 58)


def test_proven_infeasible_and_nothing_found_in_time_are_different_answers(replan):
    proven = replan(cases.deadline_case(), "milp-bucket", "--json")
    assert (proven.code, proven.json["status"]) == (1, "infeasible")
    assert "Proven infeasible" in replan(cases.deadline_case(), "milp-bucket").out

    late = replan(cases.drillships("2x13"), "milp-routing", "--time-limit", 0, "--json")
    assert (late.json["status"], late.json["score"]) == ("not_found", late.json["repaired"])
    said = replan(cases.drillships("2x13"), "milp-routing", "--time-limit", 0).out
    assert "found no schedule of its own" in said
    assert "there may still be one" in replan(cases.deadline_case(), "ils", "--time-limit", 0).out


def test_a_refusal_is_bad_input_and_names_the_rule(replan):
    ran = replan(cases.drillships("2x10", "completion"), "milp-bucket")
    assert ran.code == 2
    assert "the rule travel" in ran.err
    assert "milp-routing" in ran.err


def test_a_worker_runs_a_milp_and_gives_a_plan_that_it_refuses_to_ils(embedded):
    embedded.up(replan_method="milp-order:bm", replan_seconds=60)
    plans = {"milp-order:bm": cases.development_case("A"), "ils": cases.field_case_a()}
    for number, (method, plan) in enumerate(plans.items()):
        name = embedded.load(plan, f"plan{number}").name
        embedded.publish(event("replan.requested", name))
        version = embedded.versions(name)[-1]
        assert (version.search.method, version.score["total"]) == (method, (37, 700)[number])
    assert "unordered_wells" in embedded.logs("method refused the plan")[0]["reason"]
