"""Reads a user's plan or events, in whichever format they come.

The content decides the format, as names often mislead. Each reader is imported only for a file
that needs it, so that commands start quickly.
"""

import re
from collections.abc import Sequence
from os.path import commonprefix
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from models import limits
from models.errors import InputError
from models.fields import Json
from models.files import file_sorts
from models.files.disk import STANDARD_STREAM, about, read_bytes
from models.files.json_files import events_from_json, plan_from_json
from models.files.json_text import decode_file
from models.files.planning.xer_tables import is_xer
from models.files.read_options import ReadOptions
from models.plan import Plan

if TYPE_CHECKING:
    from models.files.planning.project import Project
    from models.files.sheets.io.grid import Sheet
    from models.learning.cases import PastWork

    _Content: TypeAlias = "str | list[Sheet] | _Projects"

_NO_FLAGS = ReadOptions()
_ZIP = b"PK\x03\x04"
_OFFICE_FILE = b"\xd0\xcf\x11\xe0"
_CSV = (".csv", ".tsv")
_JSON = (".json", ".jsonl", ".ndjson")
_WORKBOOKS = (".xlsx", ".xlsm", ".ods")
_DECLARED_ENCODING = re.compile(
    rb"""<\?xml[^>]{0,80}encoding=["']((?:windows|iso)-[\w-]{1,12})""", re.I
)
# The first element of XML or HTML. A table's header may hold a tag too, but has a delimiter.
_ROOT = re.compile(
    r"\s*(<[?!][^>]*>\s*)*<(?:[\w.-]+:)?([A-Za-z][\w.-]*)[^>]*>(?![^<\n]*</\w+>[,;\t])"
)


class _Projects(NamedTuple):
    projects: "list[Project]"


def read_plan(path: Path, options: ReadOptions = _NO_FLAGS) -> Plan:
    with about(path):
        if path != STANDARD_STREAM and path.is_dir():
            return _plan_of(_folder_sheets(path, options), path.resolve().name, options)
        return plan_in(read_bytes(path), "plan" if path == STANDARD_STREAM else path.name, options)


def plan_in(data: bytes, file_name: str, options: ReadOptions = _NO_FLAGS) -> Plan:
    return _plan_with(_content(data, Path(file_name), options), file_name, options)


def read_past_work(path: Path, options: ReadOptions, by: Sequence[str]) -> "PastWork | Plan":
    """A table of past work, grouped `by` some of its columns, or else a plan."""
    from models.files.sheets.read.past_work import past_work_in

    with about(path):
        if path != STANDARD_STREAM and path.is_dir():
            content: _Content = _folder_sheets(path, options)
        else:
            content = _content(read_bytes(path), path, options)
        table = past_work_in(content, options, by) if isinstance(content, list) else None
        return table or _plan_with(content, path.resolve().name, options)


def _plan_with(content: "_Content", file_name: str, options: ReadOptions) -> Plan:
    if isinstance(content, str):
        return plan_from_json(content, options.name)
    if isinstance(content, _Projects):
        from models.files.planning.campaign import campaign_of

        return campaign_of(content.projects, Path(file_name).stem, options)
    return _plan_of(content, Path(file_name).stem, options)


def read_events(path: Path, options: ReadOptions = _NO_FLAGS) -> list[Json]:
    """Rows that name no plan are for the plan that `options` names."""
    with about(path):
        return events_in(read_bytes(path), path.name, options)


def events_in(data: bytes, file_name: str, options: ReadOptions = _NO_FLAGS) -> list[Json]:
    content = _content(data, Path(file_name), options)
    if isinstance(content, str):
        return events_from_json(content)
    if isinstance(content, _Projects):
        raise InputError("it is a P6 or MS Project schedule, not events; `tieback load` takes it")
    from models.files.sheets.read.events import events_from_sheets

    return events_from_sheets(content, options)


def _plan_of(sheets: "list[Sheet]", name: str, options: ReadOptions) -> Plan:
    from models.files.sheets.read.plan import plan_from_sheets

    return plan_from_sheets(sheets, name, options)


def _content(data: bytes, name: Path, options: ReadOptions) -> "_Content":
    """The text of JSON, sheets, or a planning tool's projects."""
    file_sorts.refuse_by_first_bytes(data)
    if data.startswith(_ZIP):
        from models.files.sheets.io.workbooks import workbook_sheets

        return workbook_sheets(data)
    if data.startswith(_OFFICE_FILE):
        from models.files.sheets.io.xls_files import xls_sheets

        file_sorts.refuse_office_file(data)
        return xls_sheets(data)
    if is_xer(data):
        from models.files.planning.xer import read_xer

        return _Projects(read_xer(data, options))
    if name.suffix.lower() in _WORKBOOKS:
        what = "no workbook, in spite of its name" if data else "empty"
        raise InputError(f"it is {what}; save it again as .xlsx")
    return _text_content(data, name, options)


def _text_content(data: bytes, name: Path, options: ReadOptions) -> "_Content":
    declared = _DECLARED_ENCODING.match(data)
    text = decode_file(data, options, declared[1].decode() if declared else None)
    if root := _ROOT.match(text[:10_000]):
        if root[2] != "Project":
            raise file_sorts.markup_error(root[2])
        from models.files.planning.mspdi import read_mspdi

        return _Projects(read_mspdi(text))
    if text.lstrip().startswith("<?xml"):
        raise InputError("it is XML, but not as MS Project writes it; save it again from there")
    suffix = name.suffix.lower()
    if suffix in (".xer", ".xml", ".xls") and not text.strip():
        raise InputError("it is empty; export it again")
    if suffix == ".xer":
        raise InputError("it is no .xer file, as it does not start with ERMHDR; export it again")
    is_table = re.match(r"\s*[^\s\[{]", text) and re.search(r"[,;\t]", text[:10_000])
    if suffix in _JSON or not (is_table or suffix in _CSV):
        return text
    from models.files.sheets.io.csv_files import csv_sheets

    return csv_sheets(text, name.stem)


def _folder_sheets(folder: Path, options: ReadOptions) -> "list[Sheet]":
    from models.files.sheets.io.csv_files import csv_sheets

    paths = sorted(
        path
        for path in folder.iterdir()
        if path.suffix.lower() in _CSV and not path.name.startswith((".", "~$"))
    )
    if not paths:
        raise InputError("this folder has no CSV files; name a file, or a folder that has some")
    if sum(path.stat().st_size for path in paths) > limits.FILE_BYTES:
        raise InputError(f"its files are larger than {limits.FILE_BYTES >> 20} MB, the limit")
    # A spreadsheet program names each sheet's file after the workbook: "Fleet - Wells.csv".
    shared = commonprefix([path.stem for path in paths])  # noqa: RUF071 (names, not paths)
    prefix = re.sub(r"[^-_]*$", "", shared) if len(paths) > 1 else ""
    sheets = []
    for path in paths:
        with about(Path(path.name)):
            text = decode_file(read_bytes(path), options)
            sheets += csv_sheets(text, path.stem.removeprefix(prefix), path.name)
    return sheets
