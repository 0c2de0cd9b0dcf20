"""Finds a sheet's header row, and the column that each header means."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from models.errors import InputError, quote, unknown
from models.files.read_options import ReadOptions
from models.files.sheets.io.grid import Cell, Row, Sheet, letters
from models.files.sheets.read.problems import CellRef, Problems
from models.files.sheets.schema import cell_types, synonyms
from models.files.sheets.schema.column import CAMPAIGN, Column
from models.files.sheets.schema.columns import HEADER_WORDS, columns_of, word_of
from models.files.sheets.schema.date_text import zone_named
from models.files.sheets.schema.file_locale import FileLocale
from models.files.sheets.schema.header_units import in_unit
from models.files.sheets.schema.units import is_measure, split_header
from models.files.sheets.schema.vocabulary import Vocabulary, fold

LABEL, IGNORE = "label", "ignore"
COMPUTED = " (computed)"

_TITLE_ROWS = 30
_GUESSED = 200  # cells of a row that may be a header
_PREFIX = re.compile(r"[a-z]{2,4}(?=[A-Z])")
_GUESSES = {
    fold(spelling): (word, rank)
    for word, spellings in synonyms.GUESSES.items()
    for rank, spelling in enumerate(spellings.split(", "))
}
_KEYED = re.compile(r"(label|days): (.+)", re.DOTALL)
_DAYS_OF_TYPE = re.compile(
    r"(?:efici[eê]ncia|efficiency|dias|days|dura[cç][aã]o|duration)[ _]+(?:(?:d[aeo]|of|for) )?"
    r"([^()]+?) ?(?:\((?:dias|days)\))?|([^()]+?)[ _]*(?:days|\((?:dias|days)\))",
    re.IGNORECASE,
)
_type_of = Vocabulary(synonyms.ACTIVITY_TYPES)


@dataclass(frozen=True, eq=False)
class MappedColumn:
    """One of our columns, with its position in a user's sheet."""

    column: Column
    index: int  # among a row's cells
    ref: CellRef
    word: str | None = None
    flagged: bool = False  # by --column
    guessed: bool = False  # from a header that is not ours

    @property
    def is_label(self) -> bool:
        return self.column.cell_type is cell_types.LABEL

    def cell_type_as(self, cell_type: cell_types.CellType) -> cell_types.CellType:
        """Another type, in the unit of this header. Raises ValueError."""
        title = self.ref.title or ""
        return in_unit(cell_type, split_header(title)[1], title)


class Headers:
    """Matches a user's headers to our columns, by `--column` and then by the synonyms."""

    def __init__(self, options: ReadOptions) -> None:
        self._exact = {theirs.casefold(): _ours(ours) for theirs, ours in options.columns.items()}
        self._flagged = {fold(theirs): ours for theirs, ours in self._exact.items()}

    def word(self, cell: Cell) -> str | None:
        """Our word for a header. One like "label: Field" or "days: drilling" is returned as is."""
        flagged = self._flagged.get(fold(cell_types.text_of(cell)))
        return flagged[0] if flagged else _own_word(cell)

    def guesses(self, titles: Sequence[str]) -> list[tuple[str, int] | None]:
        """For headers that are not ours: the word that each may mean, and its rank for that.

        A unit, and a prefix that most headers share, as in wlbWell, are taken off first.
        """
        return list(map(_guess, without_shared_prefix(titles)))

    def find(self, sheet: Sheet, role: str) -> tuple[Row | None, set[str]]:
        """The row with the most headers that the role knows, and our words for them."""
        known = {word for column in columns_of(role) for word in column.words}

        def merit(row: Row) -> tuple[set[str], int]:
            cells = [cell for cell in row.cells if cell != ""]
            words = {word for cell in cells if (word := self.word(cell)) and word in known}
            guesses = self.guesses([cell for cell in cells[:_GUESSED] if isinstance(cell, str)])
            return words, len(({guess[0] for guess in guesses if guess} & known) | words)

        found = [(row, *merit(row)) for row in sheet.rows[:_TITLE_ROWS]]
        # With nothing known, the widest row is the likeliest to be the header.
        best = max(
            found,
            key=lambda f: (f[2], len(f[1]), not f[2] and len(f[0].cells) - f[0].cells.count("")),
            default=None,
        )
        return (best[0], best[1]) if best else (None, set())

    def fields(
        self, refs: Sequence[CellRef], role: str, kind: str | None, problems: Problems
    ) -> list[MappedColumn]:
        """Each column takes the header that it prefers. The other headers become labels."""
        flags = self._flags_of(refs)
        words = [
            flag[0] if flag else _own_word(ref.title) if ref.title else None
            for ref, flag in zip(refs, flags, strict=True)
        ]
        fields: dict[int, MappedColumn] = {}
        for column in columns_of(role, kind):
            claims = sorted(
                (flags[index] is None, column.words.index(word), index)
                for index, word in enumerate(words)
                if word in column.words and index not in fields
            )
            if claims:
                index = claims[0][2]
                fields[index] = self.mapped(
                    column, index, refs[index], words[index], problems, flags[index], guessed=False
                )
            rivals = [claim[2] for claim in claims[1:] if claim[:2] == claims[0][:2]]
            for rival in rivals if column.title != "notes" else ():  # no harm in either
                problems.add(refs[rival], _twice(refs[rival], refs[claims[0][2]]))
        taken: set[tuple[str, ...]] = set()
        for index, ref in enumerate(refs):
            title = ref.title
            if index in fields or title is None or words[index] == IGNORE:
                continue
            if words[index] or not _is_computed(title):
                column = _extra(title or f"column {letters(index)}", role, kind, words[index])
                if column.path in taken:
                    column = _extra(f"{title} ({letters(index)})", role, kind, LABEL)
                taken.add(column.path)
                fields[index] = self.mapped(
                    column, index, ref, None, problems, flags[index], guessed=False
                )
        return [fields[index] for index in sorted(fields)]

    def mapped(
        self,
        column: Column,
        index: int,
        ref: CellRef,
        word: str | None,
        problems: Problems,
        flag: tuple[str, str] | None = None,
        *,
        guessed: bool = True,
    ) -> MappedColumn:
        """The column under this header, in the unit that the flag or the header states."""
        title = ref.title or ""
        # After "days:" comes a type of work, whatever it looks like.
        unit = (flag and flag[1]) or (
            "" if _KEYED.fullmatch(title) or _is_computed(title) else split_header(title)[1]
        )
        try:
            column = replace(column, cell_type=in_unit(column.cell_type, unit, title))
        except ValueError as error:
            fix = f"give --column '{title}={column.title} (UNIT)', or --column '{title}=label'"
            problems.add(ref, f"{column.title} {error}; {fix}")
        return MappedColumn(column, index, ref, word, flag is not None, guessed)

    def _flags_of(self, refs: Sequence[CellRef]) -> list[tuple[str, str] | None]:
        """A flag names a column by its letter or its very header, or else by any spelling."""
        titles = [(ref.title or "").casefold() for ref in refs]
        exact = {fold(title) for title in titles if title in self._exact}
        return [
            self._exact.get(f"column {letters(ref.column or 0).casefold()}")
            or self._exact.get(title)
            or (self._flagged.get(fold(title)) if title and fold(title) not in exact else None)
            for ref, title in zip(refs, titles, strict=True)
        ]


def without_shared_prefix(titles: Sequence[str]) -> list[str]:
    prefixes = Counter(found[0] for title in titles if (found := _PREFIX.match(title)))
    shared = next((p for p, count in prefixes.items() if 2 * count > max(2, len(titles))), "")
    return [title.removeprefix(shared) for title in titles]


def _is_computed(title: str) -> bool:
    return title.casefold().endswith(COMPUTED)


def _own_word(cell: Cell) -> str | None:
    return str(cell) if _KEYED.fullmatch(str(cell)) else word_of(cell)


def _guess(title: str) -> tuple[str, int] | None:
    name, unit = split_header(title)
    known = is_measure(unit) or zone_named(unit)
    for text in (title, name) if known and name else (title,):
        if word := word_of(text):
            return word, -1
        if len(text) < 100 and fold(text) in _GUESSES:
            return _GUESSES[fold(text)]
    return None


def _ours(text: str) -> tuple[str, str]:
    """A flag's word, and the unit that it may add."""
    if text.lower() in (LABEL, IGNORE):
        return text.lower(), ""
    if _KEYED.fullmatch(text):
        return text, ""
    name, unit = split_header(text)
    if not (word := word_of(text) or word_of(name)):
        raise InputError(f"--column: {unknown('column', text, [*HEADER_WORDS, LABEL, IGNORE])}")
    return word, unit if text.endswith(")") else ""


def _twice(ref: CellRef, first: CellRef) -> str:
    same = (ref.title or "").casefold() == (first.title or "").casefold()
    theirs = f"column {letters(ref.column or 0)}" if same else ref.title
    return (
        f"means the same as {quote(first.title)} before it; rename or delete one, "
        f"or give --column '{theirs}=label'"
    )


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
