"""The tables of the benchmark of the theses' methods."""

import csv
from pathlib import Path

from benchmarks import method_runs as runs
from benchmarks.harness import ROOT, Ledger, Row, rewrite_block, table
from workers.campaigns.attempt import Attempt
from workers.campaigns.published.milp import bucket_indexed, indexed_base, time_indexed
from workers.method import Budget


class Report:
    def __init__(self, ledger: Ledger, carrilho: Path) -> None:
        self._ledger, self._carrilho = ledger, carrilho

    def write(self, doc: Path) -> None:
        self._ledger.write_cases(
            {
                "The drillship MILP, by model": self.routing(),
                "Time-indexed (TI) and bucket-indexed (BI) models": self.buckets(),
                "Oil loss in millions; a dash was not run": self.development(),
                "Production in millions over 1,500 days, on 114 wells": self.field(),
            }
        )
        rewrite_block(doc, "methods-against-ils", self.against_ils())

    def routing(self) -> str:
        """Model 4 has to reach the tie-break too."""
        with (ROOT / "fixtures/drillships/optima.csv").open() as file:
            optima = {row["case"]: row for row in csv.DictReader(file)}
        rows = []
        for model, objective in runs.MODELS.items():
            own = self._ledger.find(family="drillships", method=f"milp-routing:{model}")
            column = "makespan_same_vessel" if model == 5 else objective
            reached = [run for run in own if run["own"] == int(optima[run["case"]][column])]
            if model == 4:
                tie = "completion_at_best_makespan"
                reached = [run for run in reached if run["ends"] == int(optima[run["case"]][tie])]
            proven = "-" if model == 5 else sum(run["optimal"] for run in own)
            seconds = sum(run["seconds"] for run in own) / len(own)
            rows.append((model, f"{len(reached)} of {len(own)}", proven, f"{seconds:.1f}"))
        return table(("Model", "Optimum reached", "Proven", "Mean seconds"), rows)

    def buckets(self) -> str:
        rows = []
        for case in runs.CARRILHO:
            problem = runs.build_problem(self._carrilho, {"family": "carrilho", "case": case})[1]
            starts = indexed_base.legal_starts(Attempt(problem, Budget()), narrow=False)
            sizes = time_indexed.size(starts), bucket_indexed.size(starts)
            row = [int(case[-2:]), len(problem.activities), *(f"{s.binaries:,}" for s in sizes)]
            for how in ("in full", "as is"):
                for method in ("milp-time", "milp-bucket"):
                    row.append(_time(self._one("carrilho", case, method, how)))
            rows.append(row)
        header = ("Case", "Jobs", "TI binaries", "BI binaries", "TI s", "BI s")
        return table((*header, "TI s, narrowed", "BI s, narrowed"), rows)

    def development(self) -> str:
        methods = ("exact:cold", "milp-order", "milp-order:bm", "exact", "ils")
        rows = [
            (case.replace("-", ", "), *(_loss(self._one("development", case, m)) for m in methods))
            for case in runs.DEVELOPMENTS
        ]
        return table(("Wells, rigs, boats", *(f"`{method}`" for method in methods)), rows)

    def field(self) -> str:
        columns = []
        for case in runs.FIELDS:
            start = self._one("field", case, "tabu", "start and bounds")
            upper0, upper2, upper3 = start["uppers"]
            totals = {"H1": start["h1"]}
            for method in ("tabu", "tabu-cp", "exact", "ils"):
                run = self._one("field", case, method)
                totals[f"`{method}`"] = run and _own(run)
            bounds = {"Upper3": upper3, "Capacity bound": start["capacity"]}
            bounds |= {"Upper2": upper2, "Upper0": upper0}
            columns.append(
                {name: _oil(oil, start["h1"], upper3) for name, oil in (totals | bounds).items()}
            )
        header = [word for case in runs.FIELDS for word in (f"Field {case}", "To H1", "To Upper3")]
        rows = [(name, *(cell for own in columns for cell in own[name])) for name in columns[0]]
        return table(("", *header), rows)

    def against_ils(self) -> str:
        verdicts: dict[str, list[bool]] = {}
        for run in self._ledger.find(limit=runs.LONG, how="as is"):
            ils = self._one(run["family"], run["case"], "ils")
            sign = -1 if run["family"] == "field" else 1
            holds = (ils["breach"], sign * ils["total"]) <= (run["breach"], sign * run["total"])
            verdicts.setdefault(f"`{run['method']}`", []).append(holds)
        verdicts["All"] = [holds for own in verdicts.values() for holds in own]
        rows = [(method, len(own), sum(own)) for method, own in verdicts.items()]
        return table(("Method, 60 s", "Cases", "`ils` in 10 s is as good or better"), rows)

    def _one(self, family: str, case: str, method: str, how: str = "as is") -> Row:
        return next(iter(self._ledger.find(family=family, case=case, method=method, how=how)), {})


def _own(run: Row) -> float | None:
    """A method's own total, not that of the repair that it falls back on."""
    return run["total"] if run["method"] == "ils" else run["own"]


def _time(run: Row) -> str:
    if not run:
        return "-"
    solved = run["own"] == run["bound"]
    return f"{run['seconds']:.2f}" if solved else f"over {run['limit']}"


def _loss(run: Row) -> str:
    if not run:
        return "-"
    if (own := _own(run)) is None:
        return "none found"
    proof = f" (proven, {run['seconds']:.1f} s)" if own == run["bound"] else ""
    return f"{own / 1e6:.3f}{proof}"


def _oil(oil: float | None, h1: float, upper3: float) -> tuple[str, ...]:
    if not oil:
        return "-", "-", "-"
    return f"{oil / 1e6:.1f}", f"{oil / h1 - 1:+.1%}", f"{oil / upper3 - 1:+.1%}"
