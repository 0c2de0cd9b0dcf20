"""The tables of an .xer file: tab-separated lines, each marked %T (table), %F (fields) or %R."""

import codecs
import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from io import StringIO

from models.errors import InputError
from models.files.json_text import decode_as
from models.files.read_options import ReadOptions

_MOST_ROWS = 2_000_000


class XerRow:
    """One row, with its line number. A field that its table lacks is empty."""

    __slots__ = ("_columns", "_line", "line_number")

    def __init__(self, columns: Mapping[str, int], line: list[str], line_number: int) -> None:
        self._columns, self._line, self.line_number = columns, line, line_number

    def __getitem__(self, field: str) -> str:
        index = self._columns.get(field, len(self._line))
        return self._line[index].replace('""', '"').strip() if index < len(self._line) else ""

    def at(self, field: str) -> str:
        return f"line {self.line_number}, {field}"


def is_xer(data: bytes) -> bool:
    return data[:80].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \r\n").startswith(b"ERMHDR")


def xer_tables(
    data: bytes, needed: Mapping[str, tuple[str, ...]], options: ReadOptions
) -> dict[str, list[XerRow]]:
    """The rows of the `needed` tables, each of which must have the fields that are named."""
    tables: dict[str, list[XerRow]] = defaultdict(list)
    table, rows = "", 0
    columns: dict[str, int] | None = None
    for number, line in enumerate(_lines(data, options), 1):
        mark, _, rest = line.rstrip("\n").partition("\t")
        mark = mark.strip()
        if mark == "%E":
            return tables
        if mark == "%T":
            table, columns = rest.strip().upper(), None
        elif table not in needed or not line.strip():
            continue
        elif mark == "%F":
            columns = {name.strip().lower(): i for i, name in enumerate(rest.split("\t"))}
            for name in (name for name in needed[table] if name not in columns):
                raise InputError(f"line {number}: the table {table} lacks {name}; export it again")
        elif mark != "%R" or columns is None:
            raise InputError(f"line {number}: is no row of the table {table}; export it again")
        elif (rows := rows + 1) > _MOST_ROWS:
            raise InputError(f"it has over {_MOST_ROWS:,} rows; export fewer projects")
        else:
            tables[table].append(XerRow(columns, rest.split("\t"), number))
    raise InputError("it is cut short, as its last line is not %E; export or copy it again")


def _lines(data: bytes, options: ReadOptions) -> Iterator[str]:
    """P6 writes the code page of its computer, with stray bytes in tables that we do not read."""
    if options.encoding or b"\0" in data[:12]:
        encoding = options.encoding or json.detect_encoding(data)
        yield from StringIO(decode_as(data, encoding, options), newline=None)
        return
    for line in StringIO(data.removeprefix(codecs.BOM_UTF8).decode("latin-1"), newline=None):
        if not line.isascii():
            raw = line.encode("latin-1")
            line = raw.decode("cp1252", errors="replace")
            with suppress(UnicodeDecodeError):
                line = raw.decode()
        yield line
