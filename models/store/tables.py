"""The SQL tables. A change here needs a migration in `migrations/versions`."""

from datetime import date, datetime
from typing import Any

from sqlalchemy import JSON, BigInteger, Index, Integer, LargeBinary
from sqlmodel import Field, SQLModel

from models.fields import Json
from models.store.column_types import DerivedDay, Timestamp

# SQLite counts up only in a column that is called INTEGER, which has 64 bits there.
SERIAL: Any = BigInteger().with_variant(Integer, "sqlite")


class PlanRow(SQLModel, table=True):
    """What changes about a plan between versions."""

    __tablename__ = "plan"

    name: str = Field(primary_key=True)
    newest: int
    revision: int  # counts every commit, with or without a version; a stale writer fails on it
    memory: Json = Field(sa_type=JSON)
    owed: str | None = None  # the search that a degraded version is waiting for, as JSON
    weekly_slot: datetime = Field(sa_type=Timestamp)  # the last weekly slot that is dealt with
    held_search: str | None = None  # under `rules.approval`, the search that events left, as JSON
    reviewed: str | None = None  # the version and day on which that search was last made
    declined: list[Json] | None = Field(default=None, sa_type=JSON)  # reshuffles


class VersionRow(SQLModel, table=True):
    """A version's cause, scores and search. Its plan is a `DocumentRow`."""

    __tablename__ = "version"

    plan: str = Field(primary_key=True, foreign_key="plan.name")
    number: int = Field(primary_key=True)
    kind: str
    created_at: datetime
    cause: Json = Field(sa_type=JSON)
    as_of: date
    horizon_days: int
    repaired: Json = Field(sa_type=JSON)
    score: Json = Field(sa_type=JSON)
    search: Json = Field(sa_type=JSON)
    degraded: bool
    savings: Json | None = Field(default=None, sa_type=JSON)
    outlook_summary: Json | None = Field(default=None, sa_type=JSON)
    concerned: Json | None = Field(default=None, sa_type=JSON)


class DocumentRow(SQLModel, table=True):
    """A version's whole plan, kept apart so that listing versions reads none."""

    __tablename__ = "document"

    plan: str = Field(primary_key=True, foreign_key="plan.name")
    number: int = Field(primary_key=True)
    body: bytes = Field(sa_type=LargeBinary)  # JSON, compressed with zlib


class DigestRow(SQLModel, table=True):
    """A version's `Digest`. It is empty if the version was damaged before it got one."""

    __tablename__ = "digest"

    plan: str = Field(primary_key=True, foreign_key="plan.name")
    number: int = Field(primary_key=True)
    wells: bytes | None = Field(default=None, sa_type=LargeBinary)  # both as compressed JSON
    vessels: bytes | None = Field(default=None, sa_type=LargeBinary)


class PostingRow(SQLModel, table=True):
    """A `Posting` in a well's ledger."""

    __tablename__ = "posting"
    __table_args__ = ({"sqlite_with_rowid": False},)  # one well's rows then lie together

    plan: str = Field(primary_key=True, foreign_key="plan.name")
    well: str = Field(primary_key=True)
    number: int = Field(primary_key=True)
    position: int = Field(primary_key=True)
    before: date | None = Field(default=None, sa_type=DerivedDay)
    done: date | None = Field(default=None, sa_type=DerivedDay)
    days: int
    type: str
    words: str
    source: str | None = None
    event: str | None = None


class ForecastRow(SQLModel, table=True):
    """A recent version's forecast."""

    __tablename__ = "forecast"

    plan: str = Field(primary_key=True, foreign_key="plan.name")
    number: int = Field(primary_key=True)
    created_at: datetime = Field(sa_type=Timestamp)
    basis: str  # the versions of the plans that it waited on, as JSON
    body: bytes = Field(sa_type=LargeBinary)  # JSON, compressed with zlib


class EventRow(SQLModel, table=True):
    """One arrival of an event."""

    __tablename__ = "event"
    __table_args__ = (
        Index("event_by_outcome", "outcome", "plan", "sequence"),
        Index("event_by_plan", "plan", "sequence"),
        Index("event_by_version", "plan", "version"),
        Index("event_by_scenario", "plan", "scenario"),
        Index("event_by_entry", "entry"),
        Index("event_by_identity", "identity", unique=True),
    )

    sequence: int | None = Field(default=None, primary_key=True, sa_type=SERIAL)
    received_at: datetime
    entry: str | None = None  # its id in the stream
    digest: str  # of the body; with `entry`, it tells a second delivery from a second sending
    identity: str | None = None  # a hash of source and id, on the first arrival alone
    plan: str | None = None
    source: str | None = None
    id: str | None = None
    type: str | None = None
    body: str
    outcome: str
    reason: str | None = None
    version: int | None = None
    warnings: list[str] | None = Field(default=None, sa_type=JSON)
    circumstances: Json | None = Field(default=None, sa_type=JSON)  # for a replay
    retracted_by: str | None = None  # the id of the retraction, which holds from the version below
    retracted_in: int | None = None
    author: str | None = None
    note: str | None = None
    scenario: str | None = None  # whose acceptance recorded it


class ScenarioRow(SQLModel, table=True):
    """A version that is worked out and not published."""

    __tablename__ = "scenario"

    plan: str = Field(primary_key=True, foreign_key="plan.name")
    name: str = Field(primary_key=True)
    origin: str
    created_at: datetime = Field(sa_type=Timestamp)
    details: Json = Field(sa_type=JSON)
    document: bytes = Field(sa_type=LargeBinary)  # as in `DocumentRow`


class OutboxRow(SQLModel, table=True):
    """An announcement that is not yet in the stream, or that went there a moment ago."""

    __tablename__ = "outbox"

    sequence: int | None = Field(default=None, primary_key=True, sa_type=SERIAL)
    body: str
    sent_at: datetime | None = None
    impact: str | None = None  # for an address that is new


class AddressRow(SQLModel, table=True):
    """A webhook or an address for people. Its URL is in the daemon's settings alone."""

    __tablename__ = "address"

    key: str = Field(primary_key=True)
    name: str
    target: str  # a webhook's host, or the name of a service
    queued: int  # numbers its deliveries, so that no number is used twice
    lease: str | None = None  # while a daemon sends to it
    failure: str | None = None  # of the last attempt, in fixed words
    failing_since: datetime | None = Field(default=None, sa_type=Timestamp)
    # When a daemon's settings first lacked it.
    removed_at: datetime | None = Field(default=None, sa_type=Timestamp)


class DeliveryRow(SQLModel, table=True):
    """An announcement that an address has not taken yet."""

    __tablename__ = "delivery"

    address: str = Field(primary_key=True, foreign_key="address.key")
    number: int = Field(primary_key=True)
    queued_at: datetime = Field(sa_type=Timestamp)
    body: str
    impact: str | None = None  # of a version, as JSON: what people are told beyond the body


class LinkRow(SQLModel, table=True):
    """An activity that waits on another plan."""

    __tablename__ = "link"
    __table_args__ = (Index("link_by_upstream", "upstream"),)

    plan: str = Field(primary_key=True, foreign_key="plan.name")
    activity: str = Field(primary_key=True)
    upstream: str
    target: str
    lag: int
    release: date | None = None  # the last that the plan had or was sent
    gone: bool = False
    held: date | None = None  # the linked release in the plan's newest version


class IncidentRow(SQLModel, table=True):
    """Something that went wrong once, and that an operator must hear of."""

    __tablename__ = "incident"

    sequence: int | None = Field(default=None, primary_key=True, sa_type=SERIAL)
    happened_at: datetime
    kind: str
    plan: str | None = None
    message: str


class UserRow(SQLModel, table=True):
    """A user, with the SHA-256 of their token."""

    __tablename__ = "user_account"

    name: str = Field(primary_key=True)
    role: str
    token_hash: str
    created_at: datetime = Field(sa_type=Timestamp)


class SettingRow(SQLModel, table=True):
    """A value of `daemon_state`."""

    __tablename__ = "setting"

    name: str = Field(primary_key=True)
    value: str
