"""The vessels and wells that a version concerns, and the details that people are told."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.add_column("version", sa.Column("concerned", sa.JSON))
    for table in ("outbox", "delivery"):
        op.add_column(table, sa.Column("impact", sa.String))
