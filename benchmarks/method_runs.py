"""The runs of the benchmark of the theses' methods. Each has one thread and seed 0."""

from pathlib import Path
from pkgutil import resolve_name

from benchmarks import method_cases
from benchmarks.harness import ROOT, Row
from models.campaigns.problem import CampaignProblem
from models.days import Horizon
from models.files.inputs import read_plan
from models.kind import Draft
from models.plan import Plan
from models.registry import kind_of, parse_plan
from workers.campaigns.attempt import Attempt
from workers.campaigns.bounds import production
from workers.campaigns.solver_process import last_in_time
from workers.method import Budget
from workers.registry import METHODS_BY_KIND, load

QUICK, LONG = 10, 60  # seconds

DRILLSHIPS = [f"{rigs}x10" for rigs in range(2, 8)]
MODELS = {1: "makespan", 2: "vessel_days", 3: "completion", 4: "makespan", 5: "makespan"}
CARRILHO = [f"instance{number:02}" for number in range(1, 13)]
CARRILHO_IN_FULL = CARRILHO[:4]  # the other time-indexed models would take over 15 GB
# Wells, rigs and boats, as in the thesis's table of sizes.
DEVELOPMENTS = ["4-2-1", "8-2-1", "13-2-1", "20-5-2", "30-9-3", "50-15-4"]
FIELDS = ["1", "2"]  # seeds


def _runs(family: str, cases: list[str], *methods: str, limit: int = LONG, **more: object):
    about = {"family": family, "limit": limit, "how": "as is", **more}
    return [{"case": case, "method": method, **about} for case in cases for method in methods]


RUNS: list[Row] = [
    *_runs("field", FIELDS, "tabu", "tabu-cp"),
    *_runs("drillships", DRILLSHIPS, *(f"milp-routing:{n}" for n in MODELS), limit=QUICK),
    *_runs("field", FIELDS, "tabu", how="start and bounds"),
    *_runs("development", DEVELOPMENTS[::-1], "exact:cold", "milp-order"),
    *_runs("carrilho", CARRILHO_IN_FULL[::-1], "milp-time", "milp-bucket", how="in full"),
    *_runs("carrilho", CARRILHO, "milp-time", "milp-bucket", "exact"),
    *_runs("development", ["20-5-2"], "exact", "milp-order:bm"),
    *_runs("development", ["50-15-4"], "exact"),
    *_runs("field", FIELDS[:1], "exact"),
    *_runs("carrilho", CARRILHO, "ils", limit=QUICK),
    *_runs("development", DEVELOPMENTS, "ils", limit=QUICK),
    *_runs("field", FIELDS, "ils", limit=QUICK),
]


def build_problem(carrilho: Path, run: Row) -> tuple[Draft, CampaignProblem]:
    plan = _plan(carrilho, run)
    draft = kind_of(plan).repair(plan, Horizon(plan.start))
    return draft, draft.problem(draft.groups, move_cost=0)


def _plan(carrilho: Path, run: Row) -> Plan:
    case = run["case"]
    if run["family"] == "carrilho":
        return read_plan(carrilho / f"{case}.json")
    if run["family"] == "development":
        return method_cases.development(*map(int, case.split("-")))
    if run["family"] == "field":
        return method_cases.field(int(case))
    document = read_plan(ROOT / f"fixtures/drillships/{case}.json").to_json()
    return parse_plan(document | {"rules": {"objective": MODELS[int(run["method"][-1])]}})


def measure(carrilho: Path, run: Row) -> Row:
    draft, problem = build_problem(carrilho, run)
    budget = Budget(seconds=run["limit"])
    if run["how"] == "start and bounds":
        return _start_and_bounds(problem)
    if run["how"] == "in full":
        solve = resolve_name(METHODS_BY_KIND["campaign"].methods[run["method"]].function)
        result = solve(problem, budget, narrow=False)
    else:
        result = load("campaign", run["method"])(problem, budget)
    score = draft.adopt(result.routes).score  # which checks every rule
    return {
        "repaired": draft.repaired.score.total,
        "total": score.total,
        "breach": score.breach,
        "own": result.own_total,
        "ends": score.terms["completion"],
        "bound": result.bound,
        "optimal": result.optimal,
        "seconds": round(result.seconds, 2),
        "iterations": result.iterations,
    }


def _start_and_bounds(problem: CampaignProblem) -> Row:
    h1 = load("campaign", "tabu")(problem, Budget(seconds=None, iterations=0))
    timing = Attempt(problem, Budget()).timing
    uppers = (production.upper0, production.upper2, production.upper3)
    costs = last_in_time(lambda: [[upper(timing) for upper in uppers]], LONG, [])
    return {"h1": h1.own_total, "capacity": h1.bound, "uppers": list(map(problem.total, costs))}
