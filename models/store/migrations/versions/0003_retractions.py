"""An event's warnings, and what taking it back needs."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("event", sa.Column("warnings", sa.JSON))
    op.add_column("event", sa.Column("circumstances", sa.JSON))
    op.add_column("event", sa.Column("retracted_by", sa.String))
    op.add_column("event", sa.Column("retracted_in", sa.Integer))
    op.create_index("event_by_version", "event", ["plan", "version"])
