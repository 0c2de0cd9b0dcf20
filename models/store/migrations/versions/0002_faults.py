"""What `status` needs to find the faults of plans, and what a Redis failover needs."""

import json
import zlib
from contextlib import suppress
from datetime import date

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

SERIAL = sa.BigInteger().with_variant(sa.Integer, "sqlite")
MOMENT = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.add_column("version", sa.Column("outlook_summary", sa.JSON))
    op.add_column("outbox", sa.Column("sent_at", MOMENT))
    op.add_column("link", sa.Column("held", sa.Date))
    op.create_table(
        "incident",
        sa.Column("sequence", SERIAL, primary_key=True),
        sa.Column("happened_at", MOMENT, nullable=False),
        sa.Column("kind", sa.String, nullable=False),
        sa.Column("plan", sa.String),
        sa.Column("message", sa.String, nullable=False),
    )
    _fill_held_releases(op.get_bind())


def _fill_held_releases(connection: sa.Connection) -> None:
    newest = sa.text(
        "SELECT document.plan, body FROM document JOIN plan ON name = document.plan "
        "WHERE number = newest AND name IN (SELECT link.plan FROM link)"
    )
    update = sa.text("UPDATE link SET held = :held WHERE plan = :plan AND activity = :activity")
    update = update.bindparams(sa.bindparam("held", type_=sa.Date))
    for plan, body in connection.execute(newest).all():
        with suppress(zlib.error, ValueError, LookupError):  # `status` names a damaged version
            for activity in json.loads(zlib.decompress(body))["activities"]:
                if held := activity.get("linked_release"):
                    key = {"plan": plan, "activity": activity["id"]}
                    connection.execute(update, key | {"held": date.fromisoformat(held)})
