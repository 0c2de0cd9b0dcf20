"""Finds our word for what a planner wrote."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

from models.files.sheets.schema import synonyms

_FILLERS = {"de", "da", "do", "das", "dos", "of", "the"}
# Only units that we count in: "duration (hours)" must not pass for days.
_UNIT = re.compile(
    r"[(\[]\s*((em |in )?(d|days?|dias?)|%|k?m|km ?(/|per|a|por) ?(d|day|dia)|t|tons?|tonnes"
    r"|bpd|bbl/d|s/n|y/n|[dmya]+([/.-][dmya]+){2})\s*[)\]]|\b(em dias|in days)$"
)
_DATE = re.compile(r"^dat[ae](de|da|do|of)?(?=.)|(?<=.)date$")
_LONGEST = 100


def unaccented(text: str) -> str:
    """In small letters, with no accents and single spaces."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def _squeezed(text: str, *, fillers: bool) -> str:
    parts = re.findall(r"[^\W_]+", _UNIT.sub(" ", unaccented(text)))
    kept = parts if fillers else [part for part in parts if part not in _FILLERS] or parts
    return _DATE.sub("", "".join(kept))


@lru_cache(4096)
def fold(text: str) -> str:
    """The same for all ways to spell one name."""
    return _squeezed(text, fillers=False) or text


class Vocabulary:
    """Maps any known spelling to our word for it."""

    def __init__(self, table: Mapping[str, str]) -> None:
        self._words = {
            _squeezed(spelling, fillers=fillers): word
            for word, spellings in table.items()
            for spelling in filter(None, (word, *spellings.split(", ")))
            for fillers in (True, False)
        }

    def __call__(self, cell: object) -> str | None:
        short = isinstance(cell, str) and len(cell) < _LONGEST
        return self._words.get(fold(str(cell))) if short else None


role_of = Vocabulary(synonyms.SHEETS)
