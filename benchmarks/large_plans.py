"""Large plans: python -m benchmarks.large_plans [insertion] [voyages] [campaign]

Each is a number of copies of a generated plan, side by side in the same families.
"""

import gc
import json
import re
import sys
import time
from datetime import date

from models.days import Horizon
from models.plan import Plan
from models.registry import KINDS, kind_of, parse_plan
from models.replanning.prepare import Context, Replan, Scope
from workers import registry
from workers.method import Budget, Result
from workers.replan import replan, search_in_process

START = Horizon(date(2027, 1, 1))


def copies(kind: str, count: int, *, scheduled: bool = True) -> Plan:
    plan = KINDS[kind].generate(name="large", vessels=13, start=START.as_of, days=365, seed=0)
    document = plan.to_json()
    text = re.sub(r'"family": "F\d"', '"family": "all"', json.dumps(document))
    each = [json.loads(re.sub(r'"([AVWRB]\d)', rf'"{n}-\1', text)) for n in range(count)]
    keys = ["vessels", "wells", "activities", *["schedule"] * scheduled]
    lists = {key: [item for one in each for item in one[key]] for key in keys}
    rest = {key: one for key, one in document.items() if key not in ("schedule", "baseline")}
    return parse_plan(rest | lists)


def insertion() -> None:
    for count in (10, 100):
        plan = copies("voyages", count, scheduled=False)
        began = time.process_time()
        kind_of(plan).repair(plan, START).repaired  # noqa: B018
        seconds = time.process_time() - began
        print(f"repair of {len(plan.activities):,} unscheduled activities: {seconds:.1f} s")


def time_limit(plan: Plan) -> None:
    registry.load(plan.kind, "ils")
    seconds = []

    def search(prepared: Replan) -> dict[str, Result]:
        seconds.append(time.perf_counter())
        results = search_in_process(prepared, "ils", Budget(seconds=1, threads=2))
        seconds.append(time.perf_counter())
        return results

    began = time.perf_counter()
    done = replan(plan, [], START, search, Context(Scope(full=True)))
    print(
        f"{len(plan.activities):,} activities of a {plan.kind} plan, with a limit of 1 s: "
        f"repair {seconds[0] - began:.1f} s, search {done.results['all'].seconds:.2f} s "
        f"({seconds[1] - seconds[0]:.1f} s with set-up), all {time.perf_counter() - began:.1f} s"
    )


PARTS = {
    "insertion": insertion,
    "voyages": lambda: time_limit(copies("voyages", 150)),
    "campaign": lambda: time_limit(copies("campaign", 30)),
}

if __name__ == "__main__":
    gc.set_threshold(50_000)  # as the command does
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
