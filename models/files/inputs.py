"""Reads a user's plan or events, in whichever format they come."""

from pathlib import Path

from models.fields import Json
from models.files.disk import about, read_bytes
from models.files.json_files import events_from_json, plan_from_json
from models.files.reading import Reading
from models.files.text import decode_file
from models.plan import Plan

_AS_IT_IS = Reading()


def read_plan(path: Path, reading: Reading = _AS_IT_IS) -> Plan:
    with about(path):
        return plan_from_json(decode_file(read_bytes(path), reading.tell), reading.name)


def read_events(path: Path, reading: Reading = _AS_IT_IS) -> list[Json]:
    """Rows that name no plan are for the plan that `reading` names."""
    with about(path):
        return events_from_json(decode_file(read_bytes(path), reading.tell))
