"""Users, and each event's author and note."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "user_account",
        sa.Column("name", sa.String, primary_key=True),
        sa.Column("role", sa.String, nullable=False),
        sa.Column("token_hash", sa.String, nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
    )
    op.add_column("event", sa.Column("author", sa.String))
    op.add_column("event", sa.Column("note", sa.String))
    op.execute(
        "UPDATE event SET author = CASE WHEN source LIKE 'tieback/weekly/%' THEN 'tieback/weekly' "
        "ELSE coalesce(source, 'unknown') END"
    )
