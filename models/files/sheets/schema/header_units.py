"""Makes a column honour the unit, the zone or the order of dates that its header states."""

from dataclasses import replace
from functools import partial

from models.errors import quote
from models.files.sheets.io.grid import Cell
from models.files.sheets.schema import units
from models.files.sheets.schema.cell_types import CellType, is_percent
from models.files.sheets.schema.date_text import zone_named
from models.files.sheets.schema.file_locale import FileLocale


def in_unit(cell_type: CellType, unit: str, header: str) -> CellType:
    """The type, for cells in this unit. Raises ValueError if they cannot be in it."""
    if not unit or not cell_type.measures:
        return cell_type
    if cell_type.measures == "day":
        stated = {"zone": zone_named(unit), "order": units.date_order(unit)}
        counted = units.time_unit(unit)
        if counted and counted.unit != "days":
            raise ValueError(f"is in {counted.unit}, and a date must be a day or a day number")
        return replace(cell_type, header=stated) if any(stated.values()) else cell_type
    if cell_type.measures == "duration":
        if (one := units.time_unit(unit)) and one.unit != "percent":
            return replace(cell_type, header={"unit": one})
    elif isinstance(cell_type.measures, dict) and (factor := cell_type.measures.get(unit)):
        scaled = partial(_scaled, cell_type, factor, header)
        return cell_type if factor == 1 else replace(cell_type, parse=scaled)
    if units.is_measure(unit):
        raise ValueError(f"cannot be in {quote(unit)}")
    return replace(cell_type, parse=partial(_unconverted, cell_type, header))


def _scaled(
    cell_type: CellType, factor: float, header: str, cell: Cell, locale: FileLocale
) -> float:
    value: float = cell_type.parse(cell, locale)
    if is_percent(cell):
        return value
    locale.note_once(header, f"{quote(header)} is converted to Tieback's unit: times {factor:g}")
    return round(value * factor, 9)


def _unconverted(cell_type: CellType, header: str, cell: Cell, locale: FileLocale) -> object:
    locale.note_once(
        header, f"{quote(header)} states no unit that Tieback knows, so it is not converted"
    )
    return cell_type.parse(cell, locale)
