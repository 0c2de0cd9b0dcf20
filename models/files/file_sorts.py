"""Says what a file is, when it is nothing that Tieback reads."""

import re
from collections.abc import Collection

from models.errors import InputError

_SAVE = "save the schedule as .xlsx or CSV"
_FROM_PROJECT = "in MS Project, save it as XML"
_UNPACK = "unpack it, and name the file inside"

_BY_FIRST_BYTES = {
    rb"%PDF-": f"a PDF document; {_SAVE}",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*": f"a picture; {_SAVE}",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": (
        f"a compressed file; {_UNPACK}, or give a backup to `tieback restore`"
    ),
    rb"SQLite format 3\x00": "an SQLite database; export the plan from it",
    rb"\x00\x01\x00\x00Standard (Jet|ACE)": f"an Access database; {_SAVE}",
    rb"PAR1\x15": f"a Parquet file; {_SAVE}",
    rb"\{\\rtf": f"an RTF document; {_SAVE}",
    rb"MPX[,;]": f"an MPX file; {_FROM_PROJECT}",
    rb"BEGIN:VCALENDAR": f"an iCalendar file; {_SAVE}",
}
_BY_STREAM = {
    "EncryptedPackage": "a workbook with a password; save it as .xlsx with none",
    "WordDocument": f"a Word document; {_SAVE}",
    "PowerPoint Document": f"a PowerPoint file; {_SAVE}",
    "TBkndTask": f"an MS Project .mpp file; {_FROM_PROJECT}",
    "__substg1.0_": "an Outlook message; save its attachment, and name that",
}
_BY_MEMBER = {
    "word/document.xml": f"a Word document; {_SAVE}",
    "ppt/presentation.xml": f"a PowerPoint file; {_SAVE}",
    "xl/workbook.bin": "a binary .xlsb workbook; save it as .xlsx",
    "Index/Document.iwa": "an Apple Numbers or Pages file; export it as .xlsx",
}
_BY_ROOT = {
    "html": f"a web page; open it, and {_SAVE}",
    "table": f"a web page; open it, and {_SAVE}",
    "svg": f"a picture; {_SAVE}",
    "Workbook": "a workbook in the XML of Excel 2003; save it as .xlsx",
    "APIBusinessObjects": "Primavera XML; export the project from P6 as .xer",
    "BusinessObjects": "Primavera XML; export the project from P6 as .xer",
    "project": "the XML of another planning tool; export it from there as MS Project XML",
}


def refuse_by_first_bytes(data: bytes) -> None:
    for pattern, what in _BY_FIRST_BYTES.items():
        if re.match(pattern, data[:40]):
            raise InputError(f"it is {what}")


def refuse_office_file(data: bytes) -> None:
    """For the container of old Office files, unless it holds a workbook."""
    found = [what for name, what in _BY_STREAM.items() if name.encode("utf-16-le") in data]
    if found or "Book\0".encode("utf-16-le")[2:] not in data:
        raise InputError(f"it is {found[0] if found else 'no workbook; save it as .xlsx'}")


def zip_error(members: Collection[str]) -> InputError:
    whats = (what for name, what in _BY_MEMBER.items() if name in members)
    what = next(whats, f"a zip archive; {_UNPACK}")
    return InputError(f"this is no .xlsx, .xlsm or .ods workbook, but {what}")


def markup_error(root: str) -> InputError:
    other = f"XML that starts with <{root[:40]}>, and not MS Project's; {_SAVE}"
    return InputError(f"it is {_BY_ROOT.get(root) or _BY_ROOT.get(root.lower(), other)}")


def binary_error() -> InputError:
    return InputError(f"it is a binary file of a sort that Tieback does not read; {_SAVE}")
