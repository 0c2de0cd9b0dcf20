"""Each version's well dates and checksums of its vessels' orders, to read with no plan parsed."""

import json
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from sqlmodel import Session, col, select

from models.explain.ledger import well_dates
from models.registry import kind_of
from models.service_errors import DamagedError
from models.store.tables import DigestRow
from models.store.versions import get_plan, get_version
from models.timeline import Lane, Timeline

_ROWS_AT_ONCE = 100


@dataclass(frozen=True)
class Digest:
    """All that ledgers and lists of changes need of one version."""

    wells: dict[str, date]
    vessels: dict[str, int]

    @classmethod
    def of(cls, timeline: Timeline) -> "Digest":
        return cls(well_dates(timeline), {one.vessel.id: _checksum(one) for one in timeline.lanes})

    def row(self, name: str, number: int) -> DigestRow:
        return DigestRow(
            plan=name, number=number, wells=_pack(self.wells), vessels=_pack(self.vessels)
        )


def _checksum(lane: Lane) -> int:
    vessel = lane.vessel
    work = [
        (span, slot.entry.pinned)
        for slot in lane.slots
        for span in slot.spans
        if span.phase != "travel"
    ]
    outages = [(outage.from_, outage.until) for outage in vessel.outages]
    return zlib.crc32(json.dumps([work, outages, vessel.from_, vessel.until], default=str).encode())


def _pack(values: object) -> bytes:
    return zlib.compress(json.dumps(values, default=str).encode())


def unpack(row: DigestRow) -> Digest | None:
    with suppress(zlib.error, TypeError, ValueError):
        wells, vessels = (
            json.loads(zlib.decompress(body or b"")) for body in (row.wells, row.vessels)
        )
        return Digest({well: date.fromisoformat(day) for well, day in wells.items()}, vessels)
    return None


def stored(session: Session, name: str, number: int) -> Digest | None:
    row = session.get(DigestRow, (name, number))
    return unpack(row) if row else None


def digest_of(session: Session, name: str, number: int) -> Digest | None:
    """From the version's plan if none is stored. None if the version is damaged."""
    if digest := stored(session, name, number):
        return digest
    with suppress(DamagedError):
        version = get_version(session, name, number)
        plan = get_plan(session, version)
        return Digest.of(kind_of(plan).timeline(plan, version.horizon))
    return None


def changes_of_orders(
    session: Session, name: str, vessel: str, last: int
) -> Iterator[tuple[int, int]]:
    """Each version up to `last` that changed a vessel's orders and its parent, the newest first."""
    for (number, now), (parent, was) in pairwise(_checksums(session, name, vessel, last)):
        if was != now:
            yield number, parent


def _checksums(
    session: Session, name: str, vessel: str, last: int
) -> Iterator[tuple[int, int | None]]:
    number = col(DigestRow.number)
    rows = (
        select(number, col(DigestRow.vessels)).where(DigestRow.plan == name).order_by(number.desc())
    )
    for top in range(last, 0, -_ROWS_AT_ONCE):
        for own, body in session.exec(
            rows.where(number.between(top - _ROWS_AT_ONCE + 1, top))
        ).all():
            with suppress(zlib.error, TypeError, ValueError):
                yield own, json.loads(zlib.decompress(body or b"")).get(vessel)
