"""One measurement of the campaign benchmark: a method on a case."""

import json
import os
import subprocess
import sys
import tempfile
from datetime import date
from functools import partial
from pathlib import Path

from benchmarks.campaign_peers import least_breach, pyjobshop
from benchmarks.harness import Row
from models.days import Horizon
from models.fields import Json
from models.registry import KINDS
from workers.campaigns.ils import solve
from workers.method import Budget

ILS, COMMAND, PROOF = "ils", "tieback replan", "least breach"
PADDED, SETUPS = "PyJobShop, padded", "PyJobShop, setups"
SAME_VESSEL = "makespan_same_vessel"
FIELDS = "fields"

_CAMPAIGNS = KINDS["campaign"]
_METHODS = {
    ILS: solve.solve,
    PADDED: partial(pyjobshop, setups=False),
    SETUPS: partial(pyjobshop, setups=True),
}


def measure(folder: Path, keep: Path | None, run: Row) -> Row:
    """The score is the plain rules' own. `keep` gets each plan before and after."""
    document = _document(folder, run)
    if run["method"] == COMMAND:
        return _replan(document, run)
    plan = _CAMPAIGNS.parse(document)
    horizon = Horizon(date.fromisoformat(document["start"]))
    draft = _CAMPAIGNS.repair(plan, horizon)
    problem = draft.problem(draft.groups, move_cost=0)
    if run["method"] == PROOF:
        return {"breach": least_breach(problem, run["limit"])}
    result = _METHODS[run["method"]](problem, Budget(seconds=run["limit"], threads=run["threads"]))
    found: Row = {"activities": len(plan.activities), "seconds": round(result.seconds, 2)}
    if not result.routes:
        return found | {"total": None}
    after = draft.adopt(result.routes)
    if keep:
        keep.mkdir(parents=True, exist_ok=True)
        stem = "_".join(run[key] for key in ("set", "case", "objective", "method"))
        (keep / f"{stem}.before.json").write_text(json.dumps(document))
        (keep / f"{stem}.after.json").write_text(json.dumps(after.plan.to_json()))
    late = sorted({a for f in _CAMPAIGNS.check(after.plan, horizon).breaches for a in f.activities})
    score = after.score
    found |= {"total": score.total, "breach": score.breach, "late": late, "bound": result.bound}
    return found | {"completion": score.terms["completion"]}


def _document(folder: Path, run: Row) -> Json:
    """A field is named VESSELS-DAYS-SEED, and is planned from scratch like the rest."""
    if run["set"] == FIELDS:
        vessels, days, seed = map(int, run["case"].split("-"))
        plan = _CAMPAIGNS.generate(
            name=run["case"], vessels=vessels, start=date(2027, 1, 1), days=days, seed=seed
        )
        document = plan.but(schedule=(), baseline=()).to_json()
    else:
        document = json.loads((folder / run["set"] / f"{run['case']}.json").read_text())
    if run["objective"] == SAME_VESSEL:
        for activity in document["activities"]:
            links = activity.get("after", ())
            activity["after"] = [{"activity": name, "same_vessel": True} for name in links]
    else:
        document["rules"]["objective"] = run["objective"]
    return document


def _replan(document: Json, run: Row) -> Row:
    """The command as a user runs it, for the peak memory of its whole process."""
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        file.write(json.dumps(document))
        file.flush()
        command = [sys.executable, "-m", "daemon", "replan", file.name, "--json"]
        command += [f"--time-limit={run['limit']}", f"--threads={run['threads']}"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            assert process.stdout
            answer = json.load(process.stdout)
            peak = os.wait4(process.pid, 0)[2].ru_maxrss
    return {
        "activities": len(document["activities"]),
        "repaired": answer["repaired"]["total"],
        "total": answer["score"]["total"],
        "seconds": answer["seconds"],
        "megabytes": round(peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)),
    }
