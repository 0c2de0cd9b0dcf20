"""Measures reading a Primavera .xer file: python -m benchmarks.planning_files

The files are synthetic: 20 rigs, wells of four linked activities, and a milestone for each well.
Each is read three times in a fresh process; the time is the CPU time of reading and validating.
"""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from multiprocessing import get_context
from statistics import median

from models.files.inputs import plan_in
from models.files.read_options import ReadOptions

SIZES, RUNS, RIGS = (5_000, 50_000), 3, 20
START = date(2027, 1, 4)


def xer(tasks: int) -> bytes:
    def task(n: int) -> tuple[object, ...]:
        well, step = divmod(n, 5)
        first = START + timedelta(well // RIGS * 28 + step * 7)
        dates = f"{first} 08:00", f"{first + timedelta(4)} 16:00"
        kind, hours = ("TT_Mile", 0) if step == 4 else ("TT_Task", 40)
        return n, 1, well, kind, f"A{n}", f"Step {step}", hours, *dates

    tables = {
        "PROJECT proj_id proj_short_name": [(1, "FIELD")],
        "PROJWBS wbs_id proj_id wbs_name": [(n, 1, f"W{n}") for n in range(tasks // 5)],
        "RSRC rsrc_id rsrc_name": [(n, f"Rig {n}") for n in range(RIGS)],
        "TASK task_id proj_id wbs_id task_type task_code task_name target_drtn_hr_cnt "
        "early_start_date early_end_date": map(task, range(tasks)),
        "TASKPRED task_id pred_task_id pred_type lag_hr_cnt": (
            (n, n - 1, "PR_FS", 8 * (n % 2)) for n in range(tasks) if n % 5
        ),
        "TASKRSRC task_id rsrc_id": ((n, n // 5 % RIGS) for n in range(tasks)),
    }
    lines = ["ERMHDR\t20.12"]
    for head, rows in tables.items():
        name, *fields = head.split()
        lines += [f"%T\t{name}", "\t".join(["%F", *fields])]
        lines += ("\t".join(["%R", *map(str, row)]) for row in rows)
    return "\r\n".join([*lines, "%E"]).encode()


def read(tasks: int) -> tuple[float, float]:
    """The seconds, and the process's peak memory in MB."""
    options = ReadOptions(rigs=["Rig *"], columns={"WBS": "well"})
    plan_in(xer(RIGS * 5), "warm.xer", options)  # so that no import is timed
    data, began = xer(tasks), time.process_time()
    assert len(plan_in(data, "field.xer", options).activities) == tasks
    return time.process_time() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


if __name__ == "__main__":
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for size in SIZES:
            seconds, peaks = zip(*pool.map(read, [size] * RUNS), strict=True)
            print(f"{size:6,} tasks {median(seconds):6.2f} s {max(peaks):5.0f} MB")
