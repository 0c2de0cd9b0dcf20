"""Finds the cell behind each problem of a plan."""

import re
from collections.abc import Sequence
from functools import cache

from models.errors import quote, unknown
from models.files.sheets.read.assembly import Assembly
from models.files.sheets.read.items import Item, names_in
from models.files.sheets.read.problems import CellRef, Problems
from models.files.sheets.schema.plan_columns import RANGES

_MOST_HINTS = 20  # finding the nearest name is slow in a large plan
_TRIP_KEYS = ("one", "other", "days")
_IN_RULES = {"rules.travel": "travel", "rules.uncertainty.durations": RANGES}
_LIST = re.compile(rf"(vessels|wells|activities|schedule|baseline|{'|'.join(_IN_RULES)})\[(\d+)\]")
_PATH = re.compile(r"((?:\.?\w+|\[\d+\](?: \(.*?\))?)*): (.*)", re.DOTALL)


def check_names(assembly: Assembly, problems: Problems) -> None:
    """Report unknown and repeated ids with the other problems; the plan would only do so later."""
    items = assembly.items
    roles = {"vessel": "vessels", "well": "wells", "activity": "activities"}
    known = {what: _unique(items[role], "id", "used", problems) for what, role in roles.items()}
    _unique(items["schedule"], "activities", "scheduled", problems)

    @cache
    def words(what: str, name: str) -> str:
        hinted = words.cache_info().currsize < _MOST_HINTS
        plain = f"unknown {what} {quote(name)}; correct it, or add it to the {roles[what]}"
        return unknown(what, name, known[what]) if hinted and known[what] else plain

    for role, key, what in (
        *((role, "vessel", "vessel") for role in ("schedule", "baseline", "outages")),
        ("schedule", "activities", "activity"),
        ("activities", "well", "well"),
        ("activities", "vessels", "vessel"),
        ("activities", "after", "activity"),
    ):
        # Where the ids themselves could not be read, every use of one would be reported.
        if known[what] or not items[roles[what]]:
            for item, name in names_in(items[role], key):
                if name not in known[what]:
                    problems.add(item.ref(key), words(what, name))
    for outage in assembly.outages.get(None, ()):
        problems.add(outage.ref("vessel"), "is missing; add it")


def _unique(items: Sequence[Item], key: str, verb: str, problems: Problems) -> set[str]:
    firsts: dict[str, Item] = {}
    for item, name in names_in(items, key):
        if name in firsts:
            row = firsts[name].ref(key).row
            fix = "give each its own id" if key == "id" else "keep it in one row"
            problems.add(item.ref(key), f"{quote(name)} is also {verb} in row {row}; {fix}")
        firsts.setdefault(name, item)
    return set(firsts)


def locate(problem: str, assembly: Assembly) -> tuple[CellRef | None, str]:
    """Turn `activities[3] (A4).days: ...` into a cell and the words."""
    item, rest = assembly.rules, problem
    if found := _LIST.match(problem):
        items, index = assembly.items[_IN_RULES.get(found[1], found[1])], int(found[2])
        item = items[index] if index < len(items) else None
        rest = _without_id(problem[found.end() :], item)
    if item and (inner := re.match(r"\.outages\[(\d+)\]", rest)):
        outages, index = assembly.outages.get(item.name(), []), int(inner[1])
        item = outages[index] if index < len(outages) else None
        rest = _without_id(rest[inner.end() :], item)
    if item is None or not (parts := _PATH.fullmatch(rest)):
        return None, problem
    path = re.findall(r"\w+", re.sub(r"\[.*", "", parts[1]))
    if item.record.table.role == "travel" and parts[1]:
        path = [_TRIP_KEYS[int(parts[1][1])]]
    ref = item.ref(*path)
    return (ref, parts[2]) if found or ref.title else (None, problem)


def _without_id(text: str, item: Item | None) -> str:
    name = (item and item.name()) or ""
    return text.removeprefix(f" ({name})").removeprefix(f" ({name[:40]})")
