"""Loads come as 50, 50% or 0.5, and in tonnes. This finds those that may be misread."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from models.files.sheets.io.grid import Cell
from models.files.sheets.read.items import Item
from models.files.sheets.read.problems import Problems
from models.files.sheets.read.records import Table
from models.files.sheets.schema.cell_types import is_percent
from models.files.sheets.schema.file_locale import FileLocale, shown


def check_loads(
    tables: Mapping[str, Table], vessels: Sequence[Item], habits: FileLocale, problems: Problems
) -> None:
    work = tables["activities"]
    if not (field := work.field("load")):
        return
    loads = {field.place._replace(row=row.number): row.at(field.index) for row in work.rows}
    shares = [place for place, cell in loads.items() if is_percent(cell)]
    numbers = {place: _number(cell, habits) for place, cell in loads.items()}
    if _in_other_units(tables, vessels):
        for place in shares[:1]:
            words = "is a percentage, but the capacities are not; give both in one unit"
            problems.add(place, f"{shown(loads[place])} {words}")
    elif shares:
        for place in (place for place, number in numbers.items() if 0 < number <= 1):
            both = f"{numbers[place]:g}% or {numbers[place] * 100:g}%"
            problems.add(place, f"{shown(loads[place])} among percentages can be {both}; add the %")
    elif 0 < max(numbers.values(), default=0) <= 1:
        habits.reading.tell("no load is above 1, of a capacity of 100; if 0.5 is half, write 50%")


def _number(cell: Cell, habits: FileLocale) -> float:
    with suppress(ValueError):
        return habits.number(cell)
    return 0


def _in_other_units(tables: Mapping[str, Table], vessels: Sequence[Item]) -> bool:
    capacities = (
        cell
        for table in tables.values()
        for owner in (None, "vessel")
        for cell in table.cells(table.field("capacity", owner=owner))
    )
    differs = any(vessel.data.get("capacity", 100) != 100 for vessel in vessels)
    return differs and not all(map(is_percent, capacities))
