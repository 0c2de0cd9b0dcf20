"""What calamine does not tell of a sheet, read from the workbook's XML.

It gives 50% as 0.5, an error as an empty cell and no merged cells of an .ods file. It also
fills the whole rectangle of a sheet in memory, so the size must be known before it starts.
"""

import posixpath
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from xml.etree.ElementTree import Element, TreeBuilder
from zipfile import ZipFile

from models.errors import InputError, quote
from models.files.safe_xml import xml_parser
from models.files.sheets.io.grid import EPOCH_1900, EPOCH_1904, require_size

UNCALCULATED = "#UNCALCULATED!"  # a formula that was saved without its result

Position = tuple[int, int]  # row and column, from 0
Attributes = dict[str, str]

_BUILT_IN_PERCENT = {"9", "10"}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')  # a % sign in these does not scale the number


@dataclass
class CellMetadata:
    """One sheet's percentages, errors and merged cells."""

    percents: list[Position] = field(default_factory=list)
    errors: dict[Position, str] = field(default_factory=dict)  # what to read if the cell is empty
    merges: list[tuple[Position, Position]] = field(default_factory=list)


class XlsxMetadata:
    """Reads the metadata of an .xlsx file, a sheet at a time."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        links = _tree(archive, "xl/_rels/workbook.xml.rels")
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        workbook = _tree(archive, "xl/workbook.xml")
        from_1904 = any(one.get("date1904") in ("1", "true") for one in workbook.iter("workbookPr"))
        self.epoch = EPOCH_1904 if from_1904 else EPOCH_1900
        self._parts = {
            sheet.get("name"): posixpath.join("/xl", targets[link]).lstrip("/")
            for sheet in workbook.iter("sheet")
            for key, link in sheet.items()
            if key.endswith(":id")
        }
        has_styles = "xl/styles.xml" in archive.namelist()
        self._percent = _percent_styles(_tree(archive, "xl/styles.xml")) if has_styles else set()

    def of(self, name: str) -> CellMetadata:
        scan = _XlsxScan(self._percent)
        with self._archive.open(self._parts[name]) as part:
            scan.parser.ParseFile(part)
        return scan.metadata


def _tree(archive: ZipFile, name: str) -> Element:
    """A part's elements, with no text and no prefixes."""
    builder, parser = TreeBuilder(), xml_parser()
    parser.StartElementHandler = lambda tag, keys: builder.start(tag.rpartition(":")[2], keys)
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    with archive.open(name) as part:
        parser.ParseFile(part)
    return builder.close()


def _percent_styles(styles: Element) -> set[str]:
    formats = _BUILT_IN_PERCENT | {
        code.get("numFmtId", "")
        for code in styles.iterfind("numFmts/numFmt")
        if "%" in _LITERAL.sub("", code.get("formatCode", ""))
    }
    cells = styles.iterfind("cellXfs/xf")
    return {str(index) for index, style in enumerate(cells) if style.get("numFmtId") in formats}


@cache
def _column_of(name: str) -> int:
    return (_column_of(name[:-1]) + 1) * 26 + ord(name[-1].upper()) - ord("A") if name else -1


class _XlsxScan:
    def __init__(self, percent: set[str]) -> None:
        self.metadata = CellMetadata()
        self.parser = xml_parser()
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self._percent = percent
        self._row = self._column = -1
        self._height = self._width = 0
        self._cell: Attributes = {}

    def _start(self, tag: str, attributes: Attributes) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "c":
            self._cell, self.parser.CharacterDataHandler = attributes, None
            self._column += 1
            if position := attributes.get("r"):
                name = position.rstrip("0123456789")
                self._row, self._column = int(position[len(name) :]) - 1, _column_of(name[:8])
        elif tag in ("v", "is"):
            self._value((self._row, self._column))
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif tag == "f" and self._cell.get("t") != "str":
            self._value((self._row, self._column))
            self.metadata.errors[self._row, self._column] = UNCALCULATED

    def _end(self, tag: str) -> None:
        """What follows the cells has formulas too, such as a data bar's, which are no cell's."""
        if tag.endswith("sheetData"):
            self.parser.StartElementHandler = self.parser.CharacterDataHandler = None

    def _value(self, position: Position) -> None:
        if min(position) < 0:
            raise ValueError("a value stands outside any cell")
        if self._row >= self._height or self._column >= self._width:
            self._height = max(self._height, self._row + 1)
            self._width = max(self._width, self._column + 1)
            require_size(self._height, self._width)
        if self._cell.get("t") == "e":
            self.parser.CharacterDataHandler = self._keeping(position)
        elif self._cell.get("s") in self._percent:
            self.metadata.percents.append(position)

    def _keeping(self, position: Position) -> Callable[[str], None]:
        def keep(text: str) -> None:
            if text.startswith("#"):
                self.metadata.errors[position] = text

        return keep


class OdsMetadata:
    """Reads the metadata of an .ods file. All its sheets are in one part, so it reads all."""

    def __init__(self, archive: ZipFile) -> None:
        self._sheets: dict[str, CellMetadata] = {}
        self.epoch = EPOCH_1900
        self._name, self._metadata = "", CellMetadata()
        self._row = self._rows = self._column = self._width = 0
        parser = xml_parser()
        parser.StartElementHandler = self._start
        with archive.open("content.xml") as part:
            parser.ParseFile(part)

    def of(self, name: str) -> CellMetadata:
        return self._sheets[name]

    def _start(self, tag: str, attributes: Attributes) -> None:
        if tag == "table:table":
            self._name = attributes.get("table:name", "")
            self._metadata = self._sheets[self._name] = CellMetadata()
            self._row = self._rows = self._width = 0
        elif tag == "table:null-date" and attributes.get("table:date-value", "").startswith("1904"):
            self.epoch = EPOCH_1904
        elif tag == "table:table-row":
            self._row, self._column = self._row + self._rows, 0
            self._rows = int(attributes.get("table:number-rows-repeated", 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            columns = int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                self._value(attributes, columns)
            self._column += columns

    def _value(self, attributes: Attributes, columns: int) -> None:
        top, left = self._row, self._column
        self._width = max(self._width, left + columns)
        try:
            require_size(top + self._rows, self._width)
        except InputError as error:
            raise error.within(f"sheet {quote(self._name)}") from None
        positions = ((top + r, left + c) for r in range(self._rows) for c in range(columns))
        if attributes["office:value-type"] == "percentage":
            self._metadata.percents += positions
        elif attributes.get("calcext:value-type") == "error":
            self._metadata.errors |= dict.fromkeys(positions, "#ERROR!")
        if (rows := int(attributes.get("table:number-rows-spanned", 1))) > 1:
            self._metadata.merges.append(((top, left), (top + rows - 1, left)))
