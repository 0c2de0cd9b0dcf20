"""Finds a sheet's header row, and the column that each header means."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from models.errors import InputError, quote, unknown
from models.files.read_options import ReadOptions
from models.files.sheets.io.grid import Cell, Row, Sheet, letters
from models.files.sheets.read.problems import CellRef, Problems
from models.files.sheets.schema import cell_types, synonyms
from models.files.sheets.schema.column import CAMPAIGN, Column
from models.files.sheets.schema.columns import HEADER_WORDS, columns_of, word_of
from models.files.sheets.schema.file_locale import FileLocale
from models.files.sheets.schema.vocabulary import Vocabulary, fold

LABEL, IGNORE = "label", "ignore"
COMPUTED = " (computed)"

_TITLE_ROWS = 30
_KEYED = re.compile(r"(label|days): (.+)", re.DOTALL)
_DAYS_OF_TYPE = re.compile(
    r"(?:efici[eê]ncia|efficiency|dias|days|dura[cç][aã]o|duration)[ _]+(?:(?:d[aeo]|of|for) )?"
    r"([^()]+?) ?(?:\((?:dias|days)\))?|([^()]+?)[ _]*(?:days|\((?:dias|days)\))",
    re.IGNORECASE,
)
_type_of = Vocabulary(synonyms.ACTIVITY_TYPES)


@dataclass(frozen=True)
class MappedColumn:
    """One of our columns, with its position in a user's sheet."""

    column: Column
    index: int  # among a row's cells
    ref: CellRef
    word: str | None = None


class Headers:
    """Matches a user's headers to our columns, by `--column` and then by the synonyms."""

    def __init__(self, options: ReadOptions) -> None:
        self._flagged = {fold(theirs): _ours(ours) for theirs, ours in options.columns.items()}

    def word(self, cell: Cell) -> str | None:
        """Our word for a header. One like "label: Field" or "days: drilling" is returned as is."""
        text = cell_types.text_of(cell)
        if flagged := self._flagged.get(fold(text)):
            return flagged
        return str(cell) if _KEYED.fullmatch(str(cell)) else word_of(cell)

    def find(self, sheet: Sheet, role: str) -> tuple[Row | None, set[str]]:
        """The row with the most headers that the role knows, and our words for them."""
        known = {word for column in columns_of(role) for word in column.words}
        found = [
            (row, {word for cell in row.cells if cell != "" and (word := self.word(cell)) in known})
            for row in sheet.rows[:_TITLE_ROWS]
        ]
        # With nothing known, the widest row is the likeliest to be the header.
        best = max(
            found, key=lambda f: (len(f[1]), not f[1] and -f[0].cells.count("")), default=None
        )
        return (best[0], set(filter(None, best[1]))) if best else (None, set())

    def fields(
        self, refs: Sequence[CellRef], role: str, kind: str | None, problems: Problems
    ) -> list[MappedColumn]:
        """Each column takes the header that it prefers. The other headers become labels."""
        words = [self.word(ref.title) if ref.title else None for ref in refs]
        fields: dict[int, MappedColumn] = {}
        for column in columns_of(role, kind):
            claims = sorted(
                (
                    fold(refs[index].title or "") not in self._flagged,
                    column.words.index(word),
                    index,
                )
                for index, word in enumerate(words)
                if word in column.words and index not in fields
            )
            if claims:
                index = claims[0][2]
                fields[index] = MappedColumn(column, index, refs[index], words[index])
            rivals = [claim[2] for claim in claims[1:] if claim[:2] == claims[0][:2]]
            for rival in rivals if column.title != "notes" else ():  # no harm in either
                problems.add(refs[rival], _twice(refs[rival], refs[claims[0][2]]))
        taken: set[tuple[str, ...]] = set()
        for index, ref in enumerate(refs):
            title = ref.title
            if index in fields or title is None or words[index] == IGNORE:
                continue
            if words[index] or not title.endswith(COMPUTED):
                column = _extra(title or f"column {letters(index)}", role, kind, words[index])
                if column.path in taken:
                    column = _extra(f"{title} ({letters(index)})", role, kind, LABEL)
                taken.add(column.path)
                fields[index] = MappedColumn(column, index, ref)
        return [fields[index] for index in sorted(fields)]


def _ours(text: str) -> str:
    if text.lower() in (LABEL, IGNORE):
        return text.lower()
    if _KEYED.fullmatch(text):
        return text
    if not (word := word_of(text)):
        raise InputError(f"--column: {unknown('column', text, [*HEADER_WORDS, LABEL, IGNORE])}")
    return word


def _twice(ref: CellRef, first: CellRef) -> str:
    words = f"means the same as {quote(first.title)} before it; rename or delete one"
    same = fold(ref.title or "") == fold(first.title or "")
    return words if same else f"{words}, or give --column '{ref.title}=label'"


def _extra(title: str, role: str, kind: str | None, word: str | None) -> Column:
    """A label, or the days that a campaign's vessel takes for one type of work."""
    has_days = kind == CAMPAIGN and role in ("vessels", "activities")
    keyed = _KEYED.fullmatch(word or "")
    if keyed and keyed[1] == "label":
        return label_column(str(cell_types.TEXT.read(keyed[2], FileLocale())), title, role)
    if keyed and has_days:
        return days_column(str(cell_types.TEXT.read(keyed[2], FileLocale())), title)
    if has_days and role == "vessels" and word != LABEL and (work := type_with_days(title)):
        return days_column(work, title)
    return label_column(title, title, role)


def type_with_days(title: str) -> str | None:
    """The type of work in a header like "Eficiência Perfuração (dias)"."""
    found = _DAYS_OF_TYPE.fullmatch(title[:100])
    work = (found[1] or found[2]) if found else None
    return _type_of(work or title) or work


def label_column(key: str, title: str, role: str) -> Column:
    path = ("data", "labels", key) if role == "events" else ("labels", key)
    return Column(title, cell_types.LABEL, path)


def days_column(key: str, title: str) -> Column:
    note = "Whole days that it takes for this type of work. Empty: it cannot do it."
    return Column(title, cell_types.DAYS, ("days", key), note)
