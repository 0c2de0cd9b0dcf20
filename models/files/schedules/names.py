"""Names in other people's schedules: placeholders, the rigs that `--rig` picks, and repeats."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fnmatch import fnmatchcase

_NAME_LABELS = ("name", "task name", "activity name", "nome", "nome da tarefa")
_OPEN = r"t\.?b\.?[acdn]\.?|to be (decided|determined|confirmed|advised|announced|nominated)"
_PLACEHOLDER = re.compile(
    rf"[(<\[]?((rig|vessel|well|sonda)[ -])?({_OPEN})([ -]?(\d\d?|rig|vessel|well))?[)>\]]?|\?+|--+"
    r"|n[./]?a\.?|n[./]d\.?|null|none|unknown|unassigned|not (assigned|available|applicable)"
    r"|no (rig|vessel)|(sonda )?a (definir|confirmar|contratar)|indefinid[oa]|sem sonda"
    r"|n[aã]o (informad|definid)[oa]|nenhuma?|desconhecid[oa]",
    re.IGNORECASE,
)


def is_placeholder(text: str) -> bool:
    """Whether it only says that there is no value, or none yet."""
    return len(text) < 40 and bool(_PLACEHOLDER.fullmatch(text))


def is_chosen(name: str, patterns: Iterable[str]) -> bool:
    """Only * is special in a pattern, and letter case makes no difference."""
    escaped = (re.sub(r"([\[?])", r"[\1]", pattern.casefold()) for pattern in patterns)
    return any(fnmatchcase(name.casefold(), pattern) for pattern in escaped)


def numbered(names: Sequence[str], taken: Iterable[str] = ()) -> list[str]:
    """The names, with (2), (3) and so on after those that repeat."""
    used, reserved = set(taken), set(names)
    counts: Counter[str] = Counter()
    result = []
    for name in names:
        own = name
        while own in used or (own != name and own in reserved):
            counts[name] += 1
            own = f"{name} ({counts[name] + 1})"
        used.add(own)
        result.append(own)
    return result


def task_name(labels: Mapping[str, object] | None) -> str:
    """What another tool called an activity, whose id may be a mere number. A label keeps it."""
    names = (value for key, value in (labels or {}).items() if key.casefold() in _NAME_LABELS)
    return str(next(names, ""))
