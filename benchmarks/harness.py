"""What benchmarks share: runs that can be resumed, and tables that are written into a doc."""

import json
import multiprocessing
import re
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from pathlib import Path
from typing import Any

Row = dict[str, Any]

ROOT = Path(__file__).parents[1]


class Ledger:
    """Finished runs, one JSON line each. A run is a flat dict of its settings."""

    def __init__(self, path: Path) -> None:
        self._path = path
        lines = path.read_text().splitlines() if path.exists() else []
        self._rows: list[Row] = [json.loads(line) for line in lines]

    def find(self, **settings: object) -> list[Row]:
        return [row for row in self._rows if settings.items() <= row.items()]

    def add(self, row: Row) -> None:
        self._rows.append(row)
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with self._path.open("a") as file:
            file.write(json.dumps(row) + "\n")

    def write_cases(self, sections: dict[str, str]) -> None:
        """Write the tables that have a row for each case, in a page beside the runs."""
        intro = (
            f"# Case by case\n\nThe benchmark writes this page from `{self._path.name}`. "
            "docs/performance.md has the method.\n"
        )
        parts = (f"\n## {title}\n\n{text}\n" for title, text in sections.items())
        self._path.with_suffix(".md").write_text(intro + "".join(parts))

    def complete(
        self, runs: Iterable[Row], measure: Callable[[Row], Row], at_once: int, stop_at: float
    ) -> None:
        """Measure the runs that are missing. None starts after `stop_at`, on the monotonic clock.

        They run in forked processes, which keep the kernels that the caller has loaded.
        """
        waiting = [run for run in runs if not self.find(**run)]
        running: dict[Future[Row], Row] = {}
        with ProcessPoolExecutor(at_once, multiprocessing.get_context("fork")) as pool:
            while True:
                while waiting and len(running) < at_once and time.monotonic() < stop_at:
                    run = waiting.pop(0)
                    running[pool.submit(measure, run)] = run
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    run = running.pop(future)
                    self.add(run | future.result())
                    print(*run.values(), flush=True)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table, with all columns but the first set to the right."""
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def rewrite_block(doc: Path, name: str, text: str) -> None:
    """Replace what stands between `<!-- name -->` and `<!-- /name -->`."""
    opening, closing = f"<!-- {name} -->", f"<!-- /{name} -->"
    block = re.compile(f"{re.escape(opening)}.*?{re.escape(closing)}", re.DOTALL)
    content, found = block.subn(lambda _: f"{opening}\n{text}\n{closing}", doc.read_text())
    if not found:
        raise SystemExit(f"{doc} has no {opening} {closing} to write between")
    doc.write_text(content)
