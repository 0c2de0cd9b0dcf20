"""The flags that say how to read a file, and the file that keeps them for next time.

The command line and the console's upload both offer what this table lists.
"""

import json
from typing import NamedTuple

from models.errors import InputError, quote, unknown
from models.files.json_text import decode, parse_json

Flags = dict[str, str | list[str]]  # as they were typed, by name without the dashes


class Flag(NamedTuple):
    """One flag, as its help shows it."""

    metavar: str
    help: str
    example: str = ""
    choices: tuple[str, ...] = ()
    repeatable: bool = False


def _choice(help: str, *choices: str) -> Flag:
    return Flag("|".join(choices), help, choices=choices)


def _repeatable(metavar: str, help: str, example: str) -> Flag:
    return Flag(metavar, help, example, repeatable=True)


_PAIR = "THEIRS=OURS"
FLAGS = {
    "name": Flag("NAME", "The plan's name. Default: the file's."),
    "kind": _choice("The kind of plan. Default: as the columns show.", "voyages", "campaign"),
    "column": _repeatable(_PAIR, "What a header, a code or the WBS means.", "Unidade=vessel"),
    "sheet": _repeatable(_PAIR, "What a sheet holds.", "Plano 2027=activities"),
    "value": _repeatable(_PAIR, "What to read in place of a cell's text.", "Q3 2027=2027-07-01"),
    "project": Flag("ID", "Which project of an .xer file to read."),
    "rig": _repeatable("NAME", "A resource that is a rig; * stands for any text.", "Rig *"),
    "no-rig": _choice(
        "Work with no rig: a replan places it, it only waits out its days, it is skipped, "
        "or it takes the rig above.",
        *("place", "wait", "skip", "above"),
    ),
    "period": Flag("FROM..UNTIL", "Keep the work that starts in these days, or year.", "2015"),
    "where": _repeatable("HEADER=VALUE", "Keep the rows with this value.", "Area=North Sea"),
    "skip": _repeatable("ROWS", "Leave out rows: incomplete, invalid, or 7-9.", "incomplete"),
    "start": Flag("DATE", "Day 0, for day numbers and for a campaign.", "2027-01-01"),
    "date-order": _choice("For a date like 03/04/2027: day or month first.", "dmy", "mdy"),
    "decimal": _choice("For a number like 1.250: the decimal mark.", "point", "comma"),
    "ends": _choice("Whether an end is the last day of work.", "inclusive", "exclusive"),
    "workweek": _choice("The days a week that durations and lags count.", "5", "6", "7"),
    "hours-per-day": Flag("HOURS", "For durations in hours.", "24"),
    "well-order": _choice("With no links: keep the order on each well, or not.", "stated", "free"),
    "encoding": Flag("NAME", "Of a text file. Default: UTF-8, UTF-16 or Windows-1252.", "cp1251"),
}


def kept_flags(data: bytes) -> Flags:
    """The flags in a file that `flags_text` wrote."""
    flags = parse_json(decode(data))
    if not isinstance(flags, dict):
        raise InputError('it must be a JSON object of flags, such as {"date-order": "dmy"}')
    for name, value in flags.items():
        if name not in FLAGS:
            raise InputError(unknown("flag", name, FLAGS))
        values = value if FLAGS[name].repeatable and isinstance(value, list) else [value]
        if not all(isinstance(one, str) for one in values):
            raise InputError(f"{name}: must be text in double quotes, not {quote(value)}")
        flags[name] = values if FLAGS[name].repeatable else value
    return flags


def flags_text(flags: Flags) -> str:
    return json.dumps(flags, ensure_ascii=False, indent=1) + "\n"


def merged(kept: Flags, given: Flags) -> Flags:
    """A flag that is given replaces the one kept. Pairs are replaced one by one."""
    flags = kept | given
    for name in kept.keys() & given.keys():
        if FLAGS[name].metavar == _PAIR:
            pairs = {pair.rpartition("=")[0]: pair for pair in (*kept[name], *given[name])}
            flags[name] = list(pairs.values())
    return flags
