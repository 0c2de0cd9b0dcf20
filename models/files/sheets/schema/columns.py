"""Looks up the columns of a sheet, and the word that a header means."""

from models.files.sheets.schema import synonyms
from models.files.sheets.schema.column import Column
from models.files.sheets.schema.event_columns import EVENT_COLUMNS
from models.files.sheets.schema.plan_columns import PLAN_COLUMNS
from models.files.sheets.schema.vocabulary import Vocabulary

_BY_ROLE = PLAN_COLUMNS | {"events": EVENT_COLUMNS}
ROLES = tuple(_BY_ROLE)  # what a sheet can hold


def columns_of(role: str, kind: str | None = None) -> list[Column]:
    """With no kind, those of every kind."""
    return [one for one in _BY_ROLE[role] if kind is None or one.kind in (None, kind)]


def _header_words() -> dict[str, str]:
    words = dict(synonyms.HEADERS)
    for one in (one for columns in _BY_ROLE.values() for one in columns):
        first = one.words[0]
        words[first] = ", ".join(filter(None, (words.get(first), one.synonyms)))
    return words


HEADER_WORDS = _header_words()  # each with its other spellings
word_of = Vocabulary(HEADER_WORDS)
