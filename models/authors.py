"""Who is behind an event or a version, and what they had to say about it."""

import os
import pwd
from collections.abc import Sequence
from typing import NamedTuple

from models.errors import InputError

NOTE_CHARACTERS = 2000

# The authors that are nobody in particular. No user may take one of these names.
ANONYMOUS = "anonymous"  # a caller on loopback, while there is no token and no user
TOKEN = "token"  # a holder of TIEBACK_TOKEN
UNKNOWN = "unknown"  # of an unreadable event, and of a load or rollback from before authors

# Tieback's own authors and sources all begin so.
OWN_PREFIX = "tieback/"
WEEKLY = "tieback/weekly"
OWED_SEARCH = "tieback/search"


class Signature(NamedTuple):
    """An author, with their note if they gave one."""

    author: str
    note: str | None = None

    @classmethod
    def of(cls, author: str, note: str | None) -> "Signature":
        # A command's argument may hold half a character, which no database or answer can.
        note = (note or "").strip().replace("\x00", "").encode(errors="replace").decode()
        if len(note) > NOTE_CHARACTERS:
            raise InputError(
                f"note: it has {len(note):,} characters; the limit is {NOTE_CHARACTERS:,}"
            )
        return cls(author, note or None)

    @classmethod
    def of_command(cls, note: str | None = None) -> "Signature":
        return cls.of(system_user(), note)


def signed(words: str, authors: Sequence[str], note: str | None) -> str:
    """A line of history, with who is behind it and their note."""
    by = f"; by {', '.join(authors)}" if authors else ""
    return words + by + ("; note: " + " ".join(note.split()) if note else "")


def system_user() -> str:
    """By the process's user id, since anyone can set $USER."""
    try:
        return pwd.getpwuid(os.getuid()).pw_name
    except KeyError:  # as in a container that is run under an id of the host's
        return f"uid-{os.getuid()}"


def author_of_source(source: str | None) -> str:
    """The author of an event that came with none. Each plan's weekly timer has its own source."""
    return WEEKLY if source and source.startswith(f"{WEEKLY}/") else source or UNKNOWN
