"""Bad input, and how it is put to the user."""

import json
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

_MOST_PROBLEMS = 10
_MOST_CHARACTERS = 60


class InputError(Exception):
    """Input that cannot be used. The message names the field and the fix."""

    def __init__(self, message: str, problems: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.problems = problems or [message]  # all of them, though the message lists only some

    def within(self, source: object) -> "InputError":
        """The same error, with the file or event that it came from."""
        return InputError(f"{source}: {self}")


class OvertakenError(InputError):
    """What was asked for was worked out on a plan that has changed since."""


class UnavailableError(Exception):
    """A service cannot be reached. The message holds no secret."""


def refuse(problems: Sequence[str], most: int = _MOST_PROBLEMS) -> None:
    """Raise one error for all the problems, if there are any."""
    if len(problems) == 1:
        raise InputError(problems[0])
    if problems:
        lines = [f"{len(problems)} problems", *problems[:most]]
        if len(problems) > most:
            lines.append(f"and {len(problems) - most} more")
        raise InputError("\n  ".join(lines), problems)


def quote(value: object) -> str:
    """A user's value as they would write it in JSON, cut short if long."""
    text = json.dumps(value, ensure_ascii=False, default=str)
    return text if len(text) <= _MOST_CHARACTERS else text[:_MOST_CHARACTERS] + "..."


def listed(names: Sequence[str], most: int = 20) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(quote, names[:most])) + more


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """Say that a name is unknown, and offer the nearest known one."""
    names = sorted(known)
    by_folded = {known_name.casefold(): known_name for known_name in names}
    nearest = get_close_matches(name.casefold().strip(), by_folded, n=1, cutoff=0.5)
    if nearest:
        hint = f"did you mean {quote(by_folded[nearest[0]])}?"
    elif names:
        hint = "use one of " + ", ".join(names[:16]) + (", ..." if len(names) > 16 else "")
    else:
        hint = "there is none yet"
    return f"unknown {what} {quote(name)}; {hint}"
