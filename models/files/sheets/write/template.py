"""An empty workbook to fill in: every column, and one example row in each sheet."""

from datetime import date, timedelta

from models.fields import Json
from models.files.sheets.schema.column import CAMPAIGN
from models.files.sheets.write.layout import OutputSheet, document_sheets
from models.registry import parse_plan


def template_sheets(kind: str, today: date) -> list[OutputSheet]:
    """The examples make a sound plan. It has no name, so that it takes the file's."""

    def day(offset: int) -> str:
        return str(today + timedelta(offset))

    vessel: Json = {"id": "V1", "family": "north", "from": day(0), "until": day(730)}
    vessel["outages"] = [{"from": day(120), "until": day(129), "reason": "class survey"}]
    document: Json = {
        "format": 1,
        "kind": kind,
        "vessels": [vessel],
        "wells": [{"id": "W1", "type": "producer", "due": day(60)}],
        "activities": [{"id": "A1", "type": "line", "well": "W1", "days": 10, "load": 50}],
        "schedule": [{"vessel": "V1", "start": day(7), "activities": ["A1"]}],
    }
    if kind == CAMPAIGN:
        vessel["days"] = {"drilling": 40, "completion": 30}
        document["activities"] = [{"id": "A1", "type": "drilling", "well": "W1"}]
        document["start"] = day(0)
    else:
        document["rules"] = {"objective": "whole_plan"}
    return document_sheets(document, parse_plan(document | {"name": "template"}), every_column=True)
