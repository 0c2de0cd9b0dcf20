"""Settles which vessel each row is on, where its cell is empty, a list or no rig at all."""

import re
from collections.abc import Collection, Sequence
from functools import cache
from itertools import groupby, pairwise

from models.errors import quote
from models.fields import Json
from models.files.schedules.names import is_chosen, is_placeholder
from models.files.sheets.read.items import Item
from models.files.sheets.read.problems import Problems
from models.files.sheets.schema.file_locale import AmbiguousError, FileLocale

_LIST = re.compile(r"[,;|]")
_MAYBE_LIST = re.compile(r"[/+&]| (?:and|or|e|ou) ")
_UNITS = re.compile(r" ?\[[^\[\]]*\]")  # MS Project's share of a resource: Heron[50%]


def choose_rigs(
    rows: Sequence[Item], listed: Collection[str], locale: FileLocale, problems: Problems
) -> None:
    """`rows` hold entries, and `listed` are the vessels of their own sheet."""
    patterns = locale.options.rigs
    cells = {name for row in rows if (name := row.name("vessel"))}
    known = set(listed) or {own[0] for cell in cells if len(own := _parts(cell)) == 1}

    @cache
    def rigs_in(cell: str) -> list[str] | None:
        """None if the cell is a list, and nothing says which of its members is the rig."""
        if cell in listed or cell.casefold() in map(str.casefold, patterns):
            return [cell]
        parts = _parts(cell)
        smaller = [piece.strip() for part in parts for piece in _MAYBE_LIST.split(part)]
        if patterns:
            choices = smaller if known.intersection(smaller) - set(parts) else [*parts, *smaller]
            return list(dict.fromkeys(name for name in choices if is_chosen(name, patterns)))[:1]
        if len(parts) <= 1:
            return None if len(smaller) > 1 and known.intersection(smaller) else parts
        rigs = [part for part in parts if part in known]
        return rigs if len(rigs) == 1 else None

    for row in rows:
        if not (cell := row.name("vessel")) or (rigs := rigs_in(cell)) == [cell]:
            continue
        ref = row.ref("vessel")
        if rigs is None:
            words = (
                f"{quote(cell)} names several; say which are rigs with --rig NAME, once for each"
            )
            problems.add(ref, AmbiguousError("--rig", words))
            rigs = _parts(cell)[:1]
        row.data.pop("vessel")
        row.data |= {"vessel": rigs[0]} if rigs else {}
        row.record.keep_as_label(ref.title, cell)
        what = f"is read as {quote(rigs[0])}" if rigs else "names no rig"
        locale.note_once(f"rigs {len(rigs)}", f"{ref}: {quote(cell)} {what}, and others likewise")


def _parts(cell: str) -> list[str]:
    parts = (part.strip() for part in _LIST.split(_UNITS.sub("", cell)))
    return [part for part in parts if part and not is_placeholder(part)]


def fill_vessels(rows: Sequence[Item], campaign: bool, locale: FileLocale) -> bool:
    """A merged cell that is saved as CSV has its value in the first row alone."""
    above, blanks = None, {}
    for row in rows:
        placed = "start" in row.data or "voyage" in row.data
        if (
            above
            and placed
            and "vessel" not in row.data
            and row.record.is_blank("vessel", owner=row.owner)
        ):
            blanks[row] = above
        above = row.data.get("vessel", above)
    choice = locale.options.no_rig
    if not blanks or not (choice == "above" if choice else _were_merged(rows, blanks, campaign)):
        return False
    for row, vessel in blanks.items():
        row.data["vessel"] = vessel
    words = f"{next(iter(blanks)).ref('vessel')} is empty, and is read as the vessel above it"
    locale.note_once("fill", f"{words}; so are others. --no-rig says otherwise")
    return True


def _were_merged(rows: Sequence[Item], blanks: Collection[Item], campaign: bool) -> bool:
    """Whether the sheet is grouped by vessel, and its empty cells carry on the row above."""
    runs = [name for name, _ in groupby(filter(None, (row.name("vessel") for row in rows)))]
    grouped = len(runs) == len(set(runs))
    pairs = [(above.data, row.data) for above, row in pairwise(rows) if row in blanks]
    if not campaign:
        return grouped or all(_same_voyage(above, row) for above, row in pairs)
    repeated = any(
        above.name("vessel") and above.name("vessel") == row.name("vessel")
        for above, row in pairwise(rows)
    )
    clashes = sum(_overlap(above, row) for above, row in pairs)
    return not repeated and 2 * clashes <= len(pairs) and (grouped or 3 * len(blanks) >= len(rows))


def _same_voyage(above: Json, row: Json) -> bool:
    return "voyage" in row or str(row.get("start")) >= str(above.get("start", ""))


def _overlap(one: Json, other: Json) -> bool:
    starts = [str(entry.get("start", "")) for entry in (one, other)]
    ends = [str(entry.get("end", entry.get("start", ""))) for entry in (one, other)]
    return all(starts) and (max(starts) < min(ends) or starts[0] == starts[1])
