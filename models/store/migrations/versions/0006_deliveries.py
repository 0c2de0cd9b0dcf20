"""The addresses of webhooks and people, and the announcements that wait for each."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

MOMENT = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.create_table(
        "address",
        sa.Column("key", sa.String, primary_key=True),
        sa.Column("name", sa.String, nullable=False),
        sa.Column("target", sa.String, nullable=False),
        sa.Column("queued", sa.Integer, nullable=False),
        sa.Column("lease", sa.String),
        sa.Column("failure", sa.String),
        sa.Column("failing_since", MOMENT),
        sa.Column("removed_at", MOMENT),
    )
    op.create_table(
        "delivery",
        sa.Column("address", sa.String, sa.ForeignKey("address.key"), primary_key=True),
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("queued_at", MOMENT, nullable=False),
        sa.Column("body", sa.String, nullable=False),
    )
