"""Scenarios, the searches that wait for approval, and the reshuffles that were declined."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "scenario",
        sa.Column("plan", sa.String, sa.ForeignKey("plan.name"), primary_key=True),
        sa.Column("name", sa.String, primary_key=True),
        sa.Column("origin", sa.String, nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("details", sa.JSON, nullable=False),
        sa.Column("document", sa.LargeBinary, nullable=False),
    )
    op.add_column("plan", sa.Column("held_search", sa.String))
    op.add_column("plan", sa.Column("reviewed", sa.String))
    op.add_column("plan", sa.Column("declined", sa.JSON))
    op.add_column("event", sa.Column("scenario", sa.String))
    op.create_index("event_by_scenario", "event", ["plan", "scenario"])
