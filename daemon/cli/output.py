"""Prints for people or for programs. Users' text is never read as markup or as control codes."""

import json
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from threading import Timer

from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.text import Text

from daemon.cli.layout import table_lines, wrap

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_PIPED_WIDTH = 140
_QUIET_SECONDS = 3.0  # off a terminal, only work that takes longer than this is announced


def plain(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.6f}".rstrip("0").rstrip(".")
    text = "" if value is None else str(value)
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def _has_width(console: Console) -> bool:
    """A pipe has none unless COLUMNS gives it one, so that grep finds whole sentences."""
    return console.is_terminal or os.environ.get("COLUMNS", "").isdigit()


def _fitted(console: Console, text: str, hang: str = "") -> str:
    if not _has_width(console):
        return text
    lines = text.expandtabs().split("\n")
    return "\n".join(part for line in lines for part in wrap(line, console.width, hang))


class Output:
    """A command's standard output and error, as text or as JSON."""

    def __init__(self, *, as_json: bool = False) -> None:
        self.as_json = as_json
        self.console = Console(markup=False, highlight=False, emoji=False)
        if not _has_width(self.console):
            self.console.width = max(self.console.width, _PIPED_WIDTH)

    def json(self, value: object) -> None:
        print(json.dumps(value, indent=2 if sys.stdout.isatty() else None), flush=True)

    def result(self, value: object, words: str) -> None:
        """A command's whole answer, for programs and for people."""
        if self.as_json:
            self.json(value)
        else:
            self.say(words)

    def say(self, value: object = "", style: str = "") -> None:
        self._print(_fitted(self.console, plain(value)), style)

    def _print(self, text: str, style: str = "") -> None:
        self.console.print(Text(text, style), soft_wrap=True)

    def heading(self, words: str) -> None:
        self.say()
        self.say(words, "bold")

    def bullets(self, title: str, lines: Sequence[str], most: int | None = None) -> None:
        if lines:
            self.heading(title)
            for line in lines[:most]:
                self.item(line)
            if most is not None and len(lines) > most:
                self.say(f"  and {len(lines) - most} more", "dim")

    def item(self, line: str, depth: int = 1) -> None:
        self._print(_fitted(self.console, "  " * depth + plain(line).replace("\n", "\\n"), "  "))

    def table(self, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """A column whose name begins with `>` is aligned to the right."""
        cells = [[plain(cell).expandtabs() for cell in row] for row in rows]
        header, width, body = table_lines(list(map(plain, columns)), cells, self.console.width)
        self._print("\n".join(header), "bold")
        self._print("\n".join([("-" if self.console.options.ascii_only else "─") * width, *body]))

    def warn(self, words: object) -> None:
        print(_fitted(Console(stderr=True), plain(words), "  "), file=sys.stderr, flush=True)

    def fail(self, words: str) -> None:
        """A log gets the error that ends a command in whole lines, whatever COLUMNS it inherits."""
        if sys.stderr.isatty():
            self.warn(words)
        else:
            print(plain(words), file=sys.stderr, flush=True)

    @contextmanager
    def progress(self, words: str) -> Iterator[None]:
        """Show on standard error that long work is going on."""
        if sys.stderr.isatty():
            columns = (SpinnerColumn(), TextColumn(plain(words), markup=False), TimeElapsedColumn())
            with Progress(*columns, console=Console(stderr=True), transient=True) as spinner:
                spinner.add_task("", total=None)
                yield
            return
        notice = Timer(_QUIET_SECONDS, self.warn, [f"{words} ..."])
        notice.start()
        try:
            yield
        finally:
            notice.cancel()
            notice.join()
