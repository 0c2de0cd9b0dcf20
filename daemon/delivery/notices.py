"""An announcement in a few plain lines for people, and whether they want it."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from urllib.parse import quote

from daemon.delivery.addresses import NotifyAddress
from models.days import count_days
from models.fields import Json

_PROPOSED = "tieback.scenario.proposed"
_MOST_LINES = 5  # of wells, and again of vessels
_MOST_EVENTS = 3
_MOST_CHARACTERS = 300
# What would let a user's text begin a line of its own, or turn the writing around.
_CONTROL = re.compile(r"[\s\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]+")


class Notice(NamedTuple):
    """A message in plain text. Only the link is Tieback's alone."""

    title: str
    lines: list[str]
    link: str
    urgent: bool


def passes(event: Json, address: NotifyAddress) -> bool:
    """Whether an announcement passes all of an address's filters."""
    if address.plan and event["subject"] not in address.plan:
        return False
    vessels, wells = _concerning(event, address)
    if (address.vessel or address.well) and not (
        (address.vessel and vessels) or (address.well and wells)
    ):
        return False
    if event["type"] == _PROPOSED:
        return not event["data"].get("again") and "approval" in (address.only or ["approval"])
    slips = _slips(wells)
    occasions = {"critical_slip": slips, "critical_late": any(w["late_days"] for w in slips)}
    return not address.only or any(occasions.get(occasion) for occasion in address.only)


def notice_of(event: Json, address: NotifyAddress, console: str) -> Notice:
    plan, data = event["subject"], event["data"]
    vessels, wells = _concerning(event, address)
    proposed, slips = event["type"] == _PROPOSED, _slips(wells)
    if proposed:
        title = f"{plan}: {data['name']} waits for approval"
        why, path = [data["summary"]], data["path"]
    else:
        title = f"{plan}, version {data['version']}: {_headline(vessels, wells, slips)}"
        why = _cause_lines(data["cause"])
        path = f"/plans/{quote(plan, safe='')}/versions/{data['version']}"
    lines = [
        *why,
        *_signature(data),
        *_first([_well_line(well) for well in wells], "well"),
        *_first([f"{order['vessel']} {order['message']}." for order in vessels], "vessel"),
    ]
    return Notice(_line(title), list(map(_line, lines)), console + path, proposed or bool(slips))


def _concerning(event: Json, address: NotifyAddress) -> tuple[list[Json], list[Json]]:
    """The changes to the address's own vessels and wells, or to all if it names none."""
    impact = event["data"].get("impact") or {}  # an earlier release's announcement has none
    vessels, wells = impact.get("vessels", ()), impact.get("wells", ())
    return (
        [one for one in vessels if not address.vessel or one["vessel"] in address.vessel],
        [one for one in wells if not address.well or one["well"] in address.well],
    )


def _slips(wells: Sequence[Json]) -> list[Json]:
    return [well for well in wells if well["critical"] and well["days"] > 0]


def _headline(vessels: Sequence[Json], wells: Sequence[Json], slips: Sequence[Json]) -> str:
    if len(slips) == 1:
        return f"{slips[0]['well']} slips {count_days(slips[0]['days'])}"
    if slips:
        return f"{len(slips)} critical wells slip"
    news = (
        ("orders", [order["vessel"] for order in vessels], "vessels"),
        ("dates", [well["well"] for well in wells], "wells"),
    )
    parts = [
        f"new {what} for {f'{len(names)} {plural}' if names[1:] else names[0]}"
        for what, names, plural in news
        if names
    ]
    return ", ".join(parts) or "no orders and no well dates change"


def _cause_lines(cause: Json) -> list[str]:
    """Without the events' ids, which mean nothing to a reader."""
    lines = [event["summary"] for event in cause.get("events", ())[:_MOST_EVENTS]]
    if not lines:
        return [cause["summary"]]
    if (more := cause["event_count"] - len(lines)) > 0:
        lines.append(f"And {more} more event{'s' * (more > 1)}.")
    return lines


def _signature(data: Json) -> Iterator[str]:
    author, note = data.get("author"), data.get("note")
    if author:
        yield f"By {author}: {note}" if note else f"By {author}."


def _well_line(well: Json) -> str:
    if not well["to"]:
        return f"{well['well']} no longer has a date."
    days, line = well["days"], f"{well['well']} is done on {well['to']}"
    if days:
        line += f", {count_days(abs(days))} {'later' if days > 0 else 'sooner'}"
    if well["late_days"]:
        line += f"{' and' if days else ','} {count_days(well['late_days'])} past its due date"
    return line + "."


def _first(lines: list[str], what: str) -> list[str]:
    if len(lines) <= _MOST_LINES + 1:
        return lines
    return [*lines[:_MOST_LINES], f"And {len(lines) - _MOST_LINES} more {what}s."]


def _line(text: str) -> str:
    text = _CONTROL.sub(" ", text).strip()
    return text if len(text) <= _MOST_CHARACTERS else text[: _MOST_CHARACTERS - 3] + "..."
