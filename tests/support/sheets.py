"""Spreadsheets for tests, made as other programs and people make them."""

from datetime import date
from io import BytesIO
from xml.sax.saxutils import escape, quoteattr
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from xlsxwriter import Workbook

from models.errors import InputError
from models.files.inputs import plan_in
from models.files.read_options import ReadOptions


class Percent(float):
    """A cell that is formatted as a percentage."""


def xlsx(sheets, touch=None):
    """`sheets` are rows by name. `touch(book)` may add what rows cannot say."""
    file = BytesIO()
    with Workbook(file, {"in_memory": True, "default_date_format": "dd/mm/yyyy"}) as book:
        percent = book.add_format({"num_format": "0.0%"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    sheet.write(r, c, cell, percent if isinstance(cell, Percent) else None)
        if touch:
            touch(book)
    return file.getvalue()


def zipped(parts):
    file = BytesIO()
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def ods(rows):
    """One sheet. A cell that starts with `<` is XML."""

    def cell(value):
        if isinstance(value, str) and value.startswith("<"):
            return value
        if isinstance(value, str):
            kind = 'office:value-type="string"' if value else ""
        elif isinstance(value, date):
            kind = f'office:value-type="date" office:date-value="{value}"'
        else:
            name = "percentage" if isinstance(value, Percent) else "float"
            kind = f'office:value-type="{name}" office:value="{value}"'
        return f"<table:table-cell {kind}><text:p>{escape(str(value))}</text:p></table:table-cell>"

    spaces = " ".join(
        f"xmlns:{name}={quoteattr(f'urn:oasis:names:tc:opendocument:xmlns:{name}:1.0')}"
        for name in ("office", "table", "text", "calcext")
    )
    table = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Planilha1">{table}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )


def read(content, notes=None, **options):
    """A plan from the text of a CSV file, or from any file's bytes."""
    data = content.encode() if isinstance(content, str) else content
    name = "plan.xlsx" if data.startswith(b"PK") else "plan.csv"
    note = ([] if notes is None else notes).append
    return plan_in(data, name, ReadOptions(note=note, **options))


def problems(content, **options):
    with pytest.raises(InputError) as caught:
        read(content, **options)
    return list(caught.value.problems)
