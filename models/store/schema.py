"""Migrations, and all that Tieback relies on in Alembic beyond its documented interface.

Alembic takes longer to import than most commands take to run. So the revisions are read from the
names of their files, and a database's revision straight from Alembic's table.
"""

from pathlib import Path

import sqlalchemy as sa
from sqlmodel import Session

_MIGRATIONS = Path(__file__).with_name("migrations")
_VERSION_TABLE = "alembic_version"


def upgrade(session: Session, revision: str = "head") -> None:
    """Run the migrations up to a revision, inside the session's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": session.connection()})
    config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, revision)


def known_revisions() -> list[str]:
    """Oldest first. A migration's file is named after its revision."""
    return sorted(path.name[:4] for path in (_MIGRATIONS / "versions").glob("[0-9]*.py"))


def revision_of(session: Session) -> str | None:
    connection = session.connection()
    if not sa.inspect(connection).has_table(_VERSION_TABLE):
        return None
    return connection.exec_driver_sql(f"SELECT version_num FROM {_VERSION_TABLE}").scalar()


def forget_revision(session: Session) -> None:
    """Make Alembic take the database for a new one."""
    session.connection().exec_driver_sql(f"DROP TABLE {_VERSION_TABLE}")
