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
    tables: Mapping[str, Table], vessels: Sequence[Item], locale: FileLocale, problems: Problems
) -> None:
    work = tables["activities"]
    if not (field := work.field("load")):
        return
    loads = {field.ref._replace(row=row.number): row.at(field.index) for row in work.rows}
    shares = [ref for ref, cell in loads.items() if is_percent(cell)]
    numbers = {ref: _number(cell, locale) for ref, cell in loads.items()}
    if _in_other_units(tables, vessels):
        for ref in shares[:1]:
            words = "is a percentage, but the capacities are not; give both in one unit"
            problems.add(ref, f"{shown(loads[ref])} {words}")
    elif shares:
        for ref in (ref for ref, number in numbers.items() if 0 < number <= 1):
            both = f"{numbers[ref]:g}% or {numbers[ref] * 100:g}%"
            problems.add(ref, f"{shown(loads[ref])} among percentages can be {both}; add the %")
    elif 0 < max(numbers.values(), default=0) <= 1:
        locale.options.note("no load is above 1, of a capacity of 100; if 0.5 is half, write 50%")


def _number(cell: Cell, locale: FileLocale) -> float:
    with suppress(ValueError):
        return locale.number(cell)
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
