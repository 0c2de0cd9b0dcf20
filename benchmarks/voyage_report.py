"""The tables and the plot of the voyage benchmark."""

import math
from collections.abc import Callable, Iterable
from pathlib import Path
from statistics import mean, median

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from benchmarks.harness import Ledger, Row, rewrite_block, table
from benchmarks.voyage_runs import Case

QUICK: Row = {"method": "ils", "limit": 1, "threads": 2}
LONG: Row = {"method": "ils", "limit": 10, "threads": 2}
RACE: Row = {"method": "ils", "limit": 2, "threads": 1}
EXACT: Row = {"method": "exact", "limit": 10, "threads": 2}
BASELINES: list[Row] = [
    {"method": method, "limit": 60, "threads": 1}
    for method in ("ils-2017", "ils-2017, fixed time", "cold CP-SAT")
]
LARGE: Row = {"method": "tieback replan", "limit": 10, "threads": 2}
RULES: Row = {"method": "rules"}

Columns = dict[str, Callable[[Case], float]]


class Report:
    def __init__(self, ledger: Ledger, small: list[Case], large: list[Case]) -> None:
        self._ledger, self._small, self._large = ledger, small, large

    def write(self, doc: Path) -> None:
        totals, bounds = self._quality(), self._exact()
        self._ledger.write_cases({"Totals": self._by_case(totals), "Bounds": self._by_case(bounds)})
        rewrite_block(doc, "voyage-quality", self._summed(totals))
        rewrite_block(doc, "voyage-baselines", self._baselines())
        rewrite_block(doc, "voyage-exact", self._summed(bounds))
        rewrite_block(doc, "voyage-scale", self._scale())
        self._plot(doc.with_name("voyage-search.svg"))

    def _values(self, case: Case, setting: Row, key: str = "total") -> list[float]:
        return [row[key] for row in self._ledger.find(case=case.name, **setting)]

    def _mean(self, setting: Row, key: str = "total") -> Callable[[Case], float]:
        return lambda case: mean(self._values(case, setting, key))

    def _by_case(self, columns: Columns) -> str:
        values = [[column(case) for column in columns.values()] for case in self._small]
        rows = [[case.name, *_fixed(own)] for case, own in zip(self._small, values, strict=True)]
        return table(["Case", *columns], rows)

    def _summed(self, columns: Columns) -> str:
        sums = _fixed(sum(map(column, self._small)) for column in columns.values())
        return table(["", *columns], [[f"Sum of {len(self._small)} fleets", *sums]])

    def _quality(self) -> Columns:
        return {
            "Repaired": lambda case: case.repaired,
            "Best known": lambda case: case.best_known,
            "1 s, mean": self._mean(QUICK),
            "1 s, worst": lambda case: max(self._values(case, QUICK)),
            "10 s, mean": self._mean(LONG),
            "10 s, worst": lambda case: max(self._values(case, LONG)),
        }

    def _baselines(self) -> str:
        rows = []
        for setting in BASELINES:
            races = [self._race(case, setting) for case in self._small]
            ours = sorted(own for own, _ in races)
            rows.append(
                [
                    setting["method"],
                    f"{sum(map(self._mean(setting), self._small)):.2f}",
                    f"{median(theirs for _, theirs in races):.2f} s",
                    f"{median(ours) * 1000:.0f} ms",
                    f"{ours[-1] * 1000:.0f} ms" if ours[-1] < math.inf else "not reached",
                    f"{setting['limit'] / median(ours):,.0f}",
                    f"{median(theirs / own for own, theirs in races):,.0f}",
                ]
            )
        header = ["Baseline", "Sum of totals", "Its last gain", "`ils` has that score"]
        header += ["Slowest case", "Times sooner than 60 s", "Times sooner than its last gain"]
        return table(header, rows)

    def _race(self, case: Case, baseline: Row) -> tuple[float, float]:
        """When `ils` has the baseline's final score, and when that had it: medians over seeds."""
        finals = [row["trace"][-1] for row in self._ledger.find(case=case.name, **baseline)]
        ours = (
            next((time for time, total in row["trace"][1:] if total <= target), math.inf)
            for row in self._ledger.find(case=case.name, **RACE)
            for _, target in finals
        )
        return median(ours), median(time for time, _ in finals)

    def _exact(self) -> Columns:
        total, bound = self._mean(EXACT), self._mean(EXACT, "bound")
        return {
            "Total": total,
            "Cheap bound": self._mean(QUICK, "bound"),
            "`exact` bound": bound,
            "Gap": lambda case: total(case) - bound(case),
        }

    def _scale(self) -> str:
        searches = [
            [
                case.name,
                *_fixed([case.best_known, self._mean(LARGE)(case), max(self._values(case, LARGE))]),
                f"{self._mean(LARGE, 'bound')(case):.2f}",
                f"{max(self._values(case, LARGE, 'megabytes')):.0f} MB",
            ]
            for case in self._large
        ]
        steps = [
            [row["case"], f"{row['activities']:,}"]
            + [f"{row[step] * 1000:.1f} ms" for step in ("cut", "repair", "check")]
            for row in self._ledger.find(**RULES)
        ]
        header = ["Case", "Best known", "10 s, mean", "10 s, worst", "Cheap bound", "Peak memory"]
        rules = table(["Case", "Activities", "Cut", "Repair", "Check"], steps)
        return f"{table(header, searches)}\n\n{rules}"

    def _plot(self, path: Path) -> None:
        figure = Figure(figsize=(7.5, 4), layout="constrained")
        axes = figure.subplots()
        for setting in (RACE, *BASELINES):
            times = np.geomspace(0.002, setting["limit"], 200)
            totals = [sum(self._total_at(c, setting, time) for c in self._small) for time in times]
            axes.loglog(times, totals, label=setting["method"])
        best = sum(case.best_known for case in self._small)
        axes.axhline(best, color="grey", linestyle=":", label="best known")
        axes.set(xlabel="Seconds on one thread", ylabel=f"Sum of {len(self._small)} totals")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter("{x:g}")
        axes.legend()
        with rc_context({"svg.hashsalt": "tieback", "svg.fonttype": "none"}):
            figure.savefig(path, metadata={"Date": None})

    def _total_at(self, case: Case, setting: Row, seconds: float) -> float:
        traces = (row["trace"] for row in self._ledger.find(case=case.name, **setting))
        return float(mean([t for time, t in trace if time <= seconds][-1] for trace in traces))


def _fixed(values: Iterable[float]) -> list[str]:
    return [f"{value:.2f}" for value in values]
