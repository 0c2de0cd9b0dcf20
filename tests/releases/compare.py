"""Decides whether an answer keeps the promise of a recorded one.

Every recorded key must still be there with its type, and keys may be added. Values are compared
only below the paths that a step lists as `exact`, and not below those that it lists as `computed`.
A path is its keys joined by dots, with `[]` for the items of a list: `json.events[].outcome`.
"""

import re
from collections import defaultdict

ALWAYS_EXACT = ("exit", "status", "content_type")
_TEXT_TYPES = {"date": r"\d{4}-\d\d-\d\d", "time": r"\d{4}-\d\d-\d\dT\d\d:\d\d.*"}
_TYPES = {dict: "object", list: "list", bool: "flag", int: "integer", float: "number"}


def type_of(value):
    if isinstance(value, str):
        return next(
            (name for name, form in _TEXT_TYPES.items() if re.fullmatch(form, value)), "text"
        )
    return "null" if value is None else _TYPES[type(value)]


def by_path(value):
    """All the values at each path. The items of a list share one."""
    found = defaultdict(list)

    def visit(path, one):
        found[path].append(one)
        if isinstance(one, dict):
            for key, child in one.items():
                visit(_join(path, key), child)
        elif isinstance(one, list):
            for child in one:
                visit(path + "[]", child)

    visit("", value)
    return dict(found)


def types_by_key(answers):
    """One answer does not show that a key may be null or a fraction; a whole recording does."""
    types = defaultdict(set)
    for path, values in by_path(answers).items():
        types[_key(path)] |= {type_of(value) for value in values} & {"null", "number"}
    return types


def differences(old, new, exact=(), computed=(), also=None):
    """Each broken promise, as its path and what is wrong. `also` is from `types_by_key`."""

    def is_exact(path):
        return is_below(path, (*ALWAYS_EXACT, *exact)) and not is_below(path, computed)

    def holds_exact(path):
        return is_exact(path) or any(is_below(one, [path]) for one in exact)

    def changed_values(path, was, now):
        if isinstance(was, dict) and isinstance(now, dict):
            for key in was:
                if holds_exact(child := _join(path, key)):
                    if key in now:
                        yield from changed_values(child, was[key], now[key])
                    else:
                        yield child, "is gone"
        elif isinstance(was, list) and isinstance(now, list):
            if len(was) != len(now):
                yield path, f"had {len(was)} items, has {len(now)}"
            else:
                for pair in zip(was, now, strict=True):
                    yield from changed_values(path + "[]", *pair)
        elif is_exact(path) and was != now:
            yield path, f"was {was!r:.200}, is {now!r:.200}"

    found = [*changed_values("", old, new), *_changed_shapes(old, new, also or {})]
    return list(dict.fromkeys(found))


def is_below(path, roots):
    return any(path == root or path.startswith((root + ".", root + "[]")) for root in roots)


def _changed_shapes(old, new, also):
    was, now, lost = by_path(old), by_path(new), []
    for path, values in was.items():
        if is_below(path, lost):
            continue
        if path not in now:
            lost.append(path)
            yield path, "is gone"
            continue
        types = {type_of(value) for value in values}
        if types != {"null"} and (others := _other_types(types, now[path], also.get(_key(path)))):
            lost.append(path)
            yield path, f"was {' or '.join(sorted(types))}, is {' or '.join(sorted(others))}"
        # A key that every item of a list had must be in every item.
        if objects := [set(value) for value in values if isinstance(value, dict)]:
            for key in sorted(set.intersection(*objects)):
                if any(isinstance(value, dict) and key not in value for value in now[path]):
                    yield _join(path, key), "is gone"


def _other_types(types, values, also):
    allowed = types | (set(also or ()) - (set() if "integer" in types else {"number"}))
    allowed |= {"integer"} if "number" in allowed else set()
    allowed |= set(_TEXT_TYPES) if "text" in allowed else set()
    return {type_of(value) for value in values} - allowed


def _join(path, key):
    return f"{path}.{key}" if path else key


def _key(path):
    return path.rpartition(".")[2]
