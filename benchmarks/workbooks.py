"""Measures reading a plan from a spreadsheet: python -m benchmarks.workbooks FOLDER [--write]

`--write` fills the folder with synthetic plans of 5,000 and 50,000 activities: as exported, with
every sheet, and as a planner's single sheet. Without it, each file is read by a fresh process,
and the time covers importing the spreadsheet code, reading and validating.
"""

import argparse
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from multiprocessing import get_context
from pathlib import Path
from random import Random
from statistics import median

from models.days import Horizon
from models.files.export import Export
from models.files.inputs import read_plan
from models.plan import Plan
from models.registry import parse_plan

RUNS = {5_000: 3, 50_000: 1}
FILES = ("export.xlsx", "single.xlsx", "export.csv")
START = date(2027, 1, 4)


def fleet(count: int) -> Plan:
    """Forty activities a vessel, two a voyage and four a well."""
    random = Random(1)

    def day(voyage: int, offset: int = 0) -> str:
        return str(START + timedelta(voyage % 20 * 32 + offset))

    vessels = [{"id": f"V{n}", "family": f"F{n // 4}"} for n in range(count // 40)]
    wells = [{"id": f"W{n}", "due": day(2 * n, 70)} for n in range(count // 4)]
    activities = [
        {"id": f"A{n}", "type": "line", "well": f"W{n // 4}", "release": day(n // 2, -9)}
        | {"days": random.randint(4, 12), "load": random.randint(20, 50)}
        for n in range(count)
    ]
    schedule = [
        {"vessel": f"V{n // 20}", "start": day(n), "activities": [f"A{2 * n}", f"A{2 * n + 1}"]}
        for n in range(count // 2)
    ]
    parts = {"vessels": vessels, "wells": wells, "activities": activities, "schedule": schedule}
    return parse_plan({"name": "fleet", **parts})


def write_single_sheet(plan: Plan, path: Path) -> None:
    from xlsxwriter import Workbook

    families = {vessel.id: vessel.family for vessel in plan.vessels}
    dues = {well.id: well.due for well in plan.wells}
    activities = {activity.id: activity for activity in plan.activities}
    header = "Navio Armador Viagem Início Atividade Poço Prazo Liberação Dias Carga"
    with Workbook(path, {"default_date_format": "dd/mm/yyyy"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, header.split())
        cargo = ((n, e, activities[a]) for n, e in enumerate(plan.schedule) for a in e.activities)
        for row, (voyage, entry, work) in enumerate(cargo, 1):
            cells = [entry.vessel, families[entry.vessel], voyage, entry.start, work.id, work.well]
            sheet.write_row(row, 0, [*cells, dues[work.well], work.release, work.days, work.load])


def write(folder: Path) -> None:
    from daemon.cli.write_formats import writer_for

    folder.mkdir(exist_ok=True)
    for count in RUNS:
        plan = fleet(count)
        for name in FILES:
            path = folder / f"{count}-{name}"
            if name.startswith("single"):
                write_single_sheet(plan, path)
            else:
                writer_for(path)(Export(plan, Horizon(START)), path)


def read(path: Path) -> tuple[int, float, float]:
    """Its activities, the seconds, and the process's peak memory in MB."""
    began = time.perf_counter()
    plan = read_plan(path)
    seconds = time.perf_counter() - began
    return len(plan.activities), seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def measure(folder: Path) -> None:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for name in FILES:
            for count, runs in RUNS.items():
                found, seconds, peaks = zip(
                    *pool.map(read, [folder / f"{count}-{name}"] * runs), strict=True
                )
                assert set(found) == {count}
                print(
                    f"{name:12} {count:6,} activities {median(seconds):6.2f} s {max(peaks):5.0f} MB"
                )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--write", action="store_true")
    options = parser.parse_args()
    (write if options.write else measure)(options.folder)
