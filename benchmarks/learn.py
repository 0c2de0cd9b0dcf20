"""How well `tieback learn` forecasts later work, on a table of past work.

python -m benchmarks.learn TABLE --until 2013          # rolling validation, within those years
python -m benchmarks.learn TABLE --until 2013 --test   # and then all the years after them
"""

import argparse
from datetime import date
from pathlib import Path

from models.files.inputs import read_past_work
from models.files.read_options import ReadOptions
from models.learning.cases import PastWork
from models.learning.self_check import self_check, split_at

FIRST_YEARS = 4  # that are only learned from
YEARS_AHEAD = 4


def line(work: PastWork, cases, year: int, ahead: int | None) -> str:
    earlier, later = split_at(cases, date(year, 12, 31))
    later = [case for case in later if not ahead or case.began.year <= year + ahead]
    check = self_check(earlier, later, work.by, in_factors=False)
    last = max(case.began.year for case in later)
    return (
        f"| {year} | {check.learned_from:,} | {year + 1}-{last} | {check.cases} "
        f"| {check.coverage:.1%} | {check.under_p10:.1%} | {check.over_p90:.1%} "
        f"| {check.pinball_loss:.2f} | {check.baseline_pinball_loss:.2f} "
        f"| {check.baseline_coverage:.1%} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", type=Path)
    parser.add_argument("--until", type=int, required=True, help="the last year to learn from")
    parser.add_argument("--test", action="store_true", help="also forecast the later years")
    parser.add_argument("--by", action="append", default=[], help="as for `tieback learn`")
    arguments = parser.parse_args()

    work = read_past_work(arguments.table, ReadOptions(), arguments.by)
    known, _ = split_at(work.cases, date(arguments.until, 12, 31))
    first = min(case.began.year for case in known) + FIRST_YEARS - 1
    print("| Learned to | Cases | Forecast | Cases | P10 to P90 | Quicker | Slower ", end="")
    print("| Pinball loss | Deciles' loss | Deciles' band |\n" + "|---" * 10 + "|")
    for year in range(first, arguments.until):
        print(line(work, known, year, YEARS_AHEAD))
    if arguments.test:
        print(line(work, work.cases, arguments.until, None))


if __name__ == "__main__":
    main()
