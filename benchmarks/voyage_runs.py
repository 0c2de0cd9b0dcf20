"""One measurement of the voyage benchmark: a method on a case, or the plain rules on it."""

import csv
import json
import os
import subprocess
import sys
import time
import timeit
from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.harness import Row
from models.days import Horizon
from models.registry import kind_of, parse_plan
from models.replanning.merge import merge
from models.voyages.cut import Cut
from models.voyages.plan import VoyagePlan
from models.voyages.problem import VoyageProblem
from workers.kernels.clock import now
from workers.method import Budget, Result
from workers.voyages.exact import solve as exact
from workers.voyages.exact.prove import Prover
from workers.voyages.ils import solve
from workers.voyages.incumbent import Incumbent, OnImprovement
from workers.voyages.instance import Instance
from workers.voyages.published import cunha2017


class Case(NamedTuple):
    name: str
    path: Path
    as_of: date
    vessels: int
    repaired: float
    best_known: float

    def plan(self) -> VoyagePlan:
        plan = parse_plan(json.loads(self.path.read_text()))
        assert isinstance(plan, VoyagePlan)
        return plan


def read_cases(folder: Path) -> dict[str, Case]:
    with (folder / "best_known.csv").open() as file:
        return {
            row["case"]: Case(
                name=row["case"],
                path=folder / f"{row['case']}.json",
                as_of=date.fromisoformat(row["as_of"]),
                vessels=int(row["vessels"]),
                repaired=float(row["repaired"]),
                best_known=float(row["best_known"]),
            )
            for row in csv.DictReader(file)
        }


def _cold_cp_sat(problem: VoyageProblem, budget: Budget, on_improvement: OnImprovement) -> Result:
    """The models of `exact`, started from the repair, with no search before them."""
    began, instance = now(), Instance(problem)
    incumbent = Incumbent(instance, on_improvement)
    proof = Prover(instance, incumbent, budget, began + (budget.seconds or 0)).prove()
    return incumbent.result(0, now() - began).model_copy(update=proof._asdict())


METHODS: dict[str, Callable[[VoyageProblem, Budget, OnImprovement], Result]] = {
    "ils": solve.solve,
    "ils-2017": cunha2017.solve,
    "ils-2017, fixed time": partial(cunha2017.solve, patience=sys.maxsize),
    "cold CP-SAT": _cold_cp_sat,
    "exact": exact.solve,
}


def measure(cases: dict[str, Case], run: Row) -> Row:
    case = cases[run["case"]]
    if run["method"] == "rules":
        return _time_rules(case)
    if run["method"] == "tieback replan":
        return _replan(case, run)
    return _search(case, run)


def _search(case: Case, run: Row) -> Row:
    """The total is the plain rules' own, and the trace has each better total with its time."""
    plan = case.plan()
    draft = kind_of(plan).repair(plan, Horizon(case.as_of))
    problem = draft.problem(draft.groups, move_cost=0)
    assert isinstance(problem, VoyageProblem)
    budget = Budget(seconds=run["limit"], seed=run["seed"], threads=run["threads"])
    trace = [(0.0, draft.repaired.score.total)]
    began = time.perf_counter()

    def on_improvement(total: float) -> None:
        if total != trace[-1][1]:
            trace.append((round(time.perf_counter() - began, 4), total))

    result = METHODS[run["method"]](problem, budget, on_improvement)
    seconds = round(time.perf_counter() - began, 3)
    merged = merge(draft, {"all": result.routes}, 0)
    if merged.refused:
        raise SystemExit(f"{run} broke a rule: {merged.refused}")
    score = merged.candidate.score
    found = {"total": score.total, "moved": score.moved, "seconds": seconds, "trace": trace}
    return found | result.model_dump(include={"bound", "optimal", "iterations"})


def _replan(case: Case, run: Row) -> Row:
    """The command as a user runs it, for the peak memory of its whole process."""
    command = [sys.executable, "-c", "from daemon.cli.main import main; main()"]
    command += [
        "replan",
        str(case.path),
        "--json",
        f"--as-of={case.as_of}",
        f"--seed={run['seed']}",
    ]
    command += [f"--time-limit={run['limit']}", f"--threads={run['threads']}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout
        answer = json.load(process.stdout)
        peak = os.wait4(process.pid, 0)[2].ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return {"total": answer["score"]["total"], "bound": answer["bound"], "megabytes": megabytes}


def _time_rules(case: Case) -> Row:
    plan, horizon = case.plan(), Horizon(case.as_of)
    kind = kind_of(plan)
    steps: dict[str, Callable[[Any], object]] = {
        "cut": lambda own: Cut(own, horizon),
        "repair": lambda own: kind.repair(own, horizon).repaired,
        "check": lambda own: kind.check(own, horizon),
    }

    def seconds(step: Callable[[Any], object]) -> float:
        fresh = plan.but(rules=plan.rules.but())  # nothing is cached for it
        return timeit.timeit(lambda: step(fresh), number=1)

    best = {name: min(seconds(step) for _ in range(5)) for name, step in steps.items()}
    return best | {"activities": len(plan.activities)}
