"""The wells' ledgers. Those of older versions are worked out later, from their plans."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "digest",
        sa.Column("plan", sa.String, sa.ForeignKey("plan.name"), primary_key=True),
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("wells", sa.LargeBinary),
        sa.Column("vessels", sa.LargeBinary),
    )
    op.create_table(
        "posting",
        sa.Column("plan", sa.String, sa.ForeignKey("plan.name"), primary_key=True),
        sa.Column("well", sa.String, primary_key=True),
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("before", sa.Date),
        sa.Column("done", sa.Date),
        sa.Column("days", sa.Integer, nullable=False),
        sa.Column("type", sa.String, nullable=False),
        sa.Column("words", sa.String, nullable=False),
        sa.Column("source", sa.String),
        sa.Column("event", sa.String),
        sqlite_with_rowid=False,
    )
