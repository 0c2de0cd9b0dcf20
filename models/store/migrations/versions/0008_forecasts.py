"""The forecasts of recent versions."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.create_table(
        "forecast",
        sa.Column("plan", sa.String, sa.ForeignKey("plan.name"), primary_key=True),
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("basis", sa.String, nullable=False),
        sa.Column("body", sa.LargeBinary, nullable=False),
    )
