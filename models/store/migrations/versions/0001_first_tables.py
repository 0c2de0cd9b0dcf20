"""The first tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

SERIAL = sa.BigInteger().with_variant(sa.Integer, "sqlite")
MOMENT = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.create_table(
        "plan",
        sa.Column("name", sa.String, primary_key=True),
        sa.Column("newest", sa.Integer, nullable=False),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("memory", sa.JSON, nullable=False),
        sa.Column("owed", sa.String),
        sa.Column("weekly_slot", MOMENT, nullable=False),
    )
    op.create_table(
        "version",
        sa.Column("plan", sa.String, sa.ForeignKey("plan.name"), primary_key=True),
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("kind", sa.String, nullable=False),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Column("cause", sa.JSON, nullable=False),
        sa.Column("as_of", sa.Date, nullable=False),
        sa.Column("horizon_days", sa.Integer, nullable=False),
        sa.Column("repaired", sa.JSON, nullable=False),
        sa.Column("score", sa.JSON, nullable=False),
        sa.Column("search", sa.JSON, nullable=False),
        sa.Column("degraded", sa.Boolean, nullable=False),
        sa.Column("savings", sa.JSON),
    )
    op.create_table(
        "document",
        sa.Column("plan", sa.String, sa.ForeignKey("plan.name"), primary_key=True),
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("body", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "event",
        sa.Column("sequence", SERIAL, primary_key=True),
        sa.Column("received_at", MOMENT, nullable=False),
        sa.Column("entry", sa.String),
        sa.Column("digest", sa.String, nullable=False),
        sa.Column("identity", sa.String),
        sa.Column("plan", sa.String),
        sa.Column("source", sa.String),
        sa.Column("id", sa.String),
        sa.Column("type", sa.String),
        sa.Column("body", sa.String, nullable=False),
        sa.Column("outcome", sa.String, nullable=False),
        sa.Column("reason", sa.String),
        sa.Column("version", sa.Integer),
        sa.Index("event_by_outcome", "outcome", "plan", "sequence"),
        sa.Index("event_by_plan", "plan", "sequence"),
        sa.Index("event_by_entry", "entry"),
        sa.Index("event_by_identity", "identity", unique=True),
    )
    op.create_table(
        "outbox",
        sa.Column("sequence", SERIAL, primary_key=True),
        sa.Column("body", sa.String, nullable=False),
    )
    op.create_table(
        "link",
        sa.Column("plan", sa.String, sa.ForeignKey("plan.name"), primary_key=True),
        sa.Column("activity", sa.String, primary_key=True),
        sa.Column("upstream", sa.String, nullable=False),
        sa.Column("target", sa.String, nullable=False),
        sa.Column("lag", sa.Integer, nullable=False),
        sa.Column("release", sa.Date),
        sa.Column("gone", sa.Boolean, nullable=False),
        sa.Index("link_by_upstream", "upstream"),
    )
    op.create_table(
        "setting",
        sa.Column("name", sa.String, primary_key=True),
        sa.Column("value", sa.String, nullable=False),
    )
