"""Turns the campaign benchmark's runs into the tables of the docs."""

import csv
import math
from pathlib import Path
from statistics import fmean

from benchmarks.campaign_runs import COMMAND, FIELDS, ILS, PADDED, PROOF, SAME_VESSEL, SETUPS
from benchmarks.harness import Ledger, Row, rewrite_block, table

SMALL, LARGE = "drillships-small", "drillships-large"
SMALL_OBJECTIVES = ("makespan", "vessel_days", "completion", SAME_VESSEL)

_ANSWERS = {
    SMALL: "optima.csv",
    LARGE: "published.csv",
    "tanaka": "optima.csv",
    "brandimarte": "best_known.csv",
}


def read_answers(folder: Path) -> dict[str, dict[str, Row]]:
    """For each set, each case's known values. One that is not known is None."""
    answers = {}
    for name, file_name in _ANSWERS.items():
        with (folder / name / file_name).open() as file:
            answers[name] = {
                row["case"]: {k: int(v) if v else None for k, v in row.items() if k != "case"}
                for row in csv.DictReader(file)
            }
    return answers


class Report:
    def __init__(self, ledger: Ledger, answers: dict[str, dict[str, Row]]) -> None:
        self._ledger, self._answers = ledger, answers

    def write(self, doc: Path) -> None:
        (breaches, breach_cases), (peer, peer_cases) = self._breaches(), self._peer()
        self._ledger.write_cases({"Cases with a breach": breach_cases, "PyJobShop": peer_cases})
        rewrite_block(doc, "campaign-known", self._known())
        rewrite_block(doc, "campaign-breaches", breaches)
        rewrite_block(doc, "campaign-peer", peer)
        rewrite_block(doc, "campaign-scale", self._scale())

    def _ils(self, name: str, **settings: str) -> list[Row]:
        """The search's runs on a set, each with its case's answers under `known`."""
        runs = self._ledger.find(set=name, method=ILS, **settings)
        return [run | {"known": self._answers[name][run["case"]]} for run in runs]

    def _known(self) -> str:
        large = self._ils(LARGE)
        published = [run for run in large if run["known"]["published"]]
        lines = [
            *(_line(f"{SMALL}, `{o}`", self._ils(SMALL, objective=o), o) for o in SMALL_OBJECTIVES),
            _line("tanaka, `well_delay`", self._ils("tanaka"), "optimum"),
            _line("brandimarte, best known", self._ils("brandimarte"), "best_known"),
            _line(f"{LARGE}, the thesis's best", published, "published"),
            _line(f"{LARGE}, lower bound", large, "lower_bound"),
        ]
        header = ["Cases and reference", "Limit", "As good or better", "Mean gap", "Worst gap"]
        ties = self._ils(SMALL, objective="makespan")
        met = sum(run["completion"] == run["known"]["completion_at_best_makespan"] for run in ties)
        words = f"The makespan's tie-break is optimal too in {met} of the {len(ties)} small cases."
        return f"{table(header, lines)}\n\n{words}"

    def _breaches(self) -> tuple[str, str]:
        """A summary, and a table of the cases."""
        runs = self._ils(LARGE)
        breached = [run for run in runs if run["breach"]]
        lines = [
            [
                run["case"],
                _verdict(run),
                run["breach"],
                self._ledger.find(case=run["case"], method=PROOF)[0]["breach"],
                ", ".join(run["late"]),
            ]
            for run in breached
        ]
        open_ = [run for run in runs if _verdict(run) == "left open"]
        solved = sum(not run["breach"] for run in open_)
        least = sum(breach == proven for _, _, breach, proven, _ in lines)
        words = (
            f"{len(runs) - len(breached)} of the {len(runs)} cases get a schedule with no breach, "
            f"among them {solved} of the {len(open_)} that the thesis left open. In {least} of the "
            f"other {len(breached)}, the breach is proven to be the least possible."
        )
        header = ["Case", "In the thesis", "Breach, days", "Proven least", "Late activities"]
        return words, table(header, lines)

    def _peer(self) -> tuple[str, str]:
        """A summary, and a table of the cases."""
        lines, wins = [], 0
        for padded in self._ledger.find(method=PADDED):
            (own,) = self._ledger.find(case=padded["case"], method=ILS)
            setups = self._ledger.find(case=padded["case"], method=SETUPS)
            wins += all(_rank(own) <= _rank(peer) for peer in (padded, *setups))
            name = f"field {own['case']}" if own["set"] == FIELDS else own["case"]
            totals = _total(own), _total(padded), _total(setups[0]) if setups else ""
            lines.append([name, own["activities"], *totals])
        words = f"`ils` is at least as good in {wins} of these {len(lines)} cases."
        return words, table(["Case", "Activities", "`ils`", PADDED, SETUPS], lines)

    def _scale(self) -> str:
        (run,) = self._ledger.find(method=COMMAND)
        return (
            f"`tieback replan` on a generated field of {run['activities']:,} activities peaks at "
            f"{run['megabytes']} MB. In {run['seconds']:.1f} s of search it lowers the repair's "
            f"oil loss by {1 - run['total'] / run['repaired']:.1%}."
        )


def _line(name: str, runs: list[Row], reference: str) -> list[str]:
    gaps = [run["total"] / run["known"][reference] - 1 for run in runs]
    met = sum(gap <= 0 and not run["breach"] for gap, run in zip(gaps, runs, strict=True))
    limit = f"{runs[0]['limit']} s"
    return [name, limit, f"{met} of {len(runs)}", f"{fmean(gaps):+.2%}", f"{max(gaps):+.2%}"]


def _verdict(run: Row) -> str:
    if run["known"]["published"]:
        return "solved"
    return "infeasible" if run["known"]["reported_infeasible"] else "left open"


def _rank(run: Row) -> tuple[float, float]:
    return (math.inf, math.inf) if run["total"] is None else (run["breach"], run["total"])


def _total(run: Row) -> str:
    if run["total"] is None:
        return "none found"
    return f"{run['total']:,.0f}" + (f" (breach {run['breach']})" if run["breach"] else "")
