"""A backup of an older schema goes through the migrations that came after it."""

import gzip
import shutil
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy as sa
from sqlmodel import SQLModel

from models.errors import InputError
from models.store import schema
from models.store.backup import restore
from models.store.database import Database
from models.store.schema import known_revisions, revision_of
from models.store.tables import SettingRow

OLD = Path(__file__).parents[3] / "fixtures/releases/0001"
MIGRATION = """
import sqlalchemy as sa
from alembic import op

revision = "9999"
down_revision = "{newest}"


def upgrade():
    op.create_table("later", sa.Column("plan", sa.String, sa.ForeignKey("plan.name")))
    op.execute("INSERT INTO later SELECT name FROM plan")
    op.execute("INSERT INTO outbox (body) SELECT name FROM plan")
    op.add_column("event", sa.Column("size", sa.Integer))
    op.execute("UPDATE event SET size = length(body)")
    with op.batch_alter_table("event") as event:
        event.alter_column("size", nullable=False)
    op.execute("{last_step}")
"""


@pytest.fixture
def later(backend, tmp_path, monkeypatch):
    """Opens an empty database whose schema has one more migration than the product's."""
    folder = shutil.copytree(schema._MIGRATIONS, tmp_path / "migrations")
    newest = known_revisions()[-1]
    monkeypatch.setattr(schema, "_MIGRATIONS", folder)
    table = sa.Table("later", SQLModel.metadata, sa.Column("plan", sa.ForeignKey("plan.name")))

    def open_database(last_step="SELECT 1"):
        text = MIGRATION.format(newest=newest, last_step=last_step)
        (folder / "versions/9999_later.py").write_text(text)
        return closing(Database(backend.settings().database))

    yield open_database
    SQLModel.metadata.remove(table)


def rows(database, query):
    with database.read() as session:
        return [tuple(row) for row in session.connection().exec_driver_sql(query)]


def history(database):
    with database.read() as session:
        return {
            name: session.connection().execute(sa.select(table).order_by(*table.primary_key)).all()
            for name, table in SQLModel.metadata.tables.items()
            if name in ("plan", "version", "document", "event", "link")
        }


def assert_empty_at_the_newest_schema(database):
    assert not any(history(database).values())
    assert rows(database, "SELECT size FROM event") == rows(database, "SELECT * FROM later") == []
    with database.read() as session:
        assert revision_of(session) == "9999"


def test_an_older_backup_becomes_what_its_database_becomes(later, tmp_path):
    with later() as database:
        with database.write() as session:
            session.add(SettingRow(name="timezone", value="UTC"))

        assert restore(database, OLD / "backup.jsonl.gz")["event"] == 11

        with closing(Database(f"sqlite:///{shutil.copy(OLD / 'tieback.db', tmp_path)}")) as same:
            assert history(database) == history(same)
        assert rows(database, "SELECT count(*) FROM event WHERE size = length(body)") == [(11,)]
        assert sorted(rows(database, "SELECT * FROM later")) == [
            ("example",),
            ("field",),
            ("field-rigs",),
        ]
        assert rows(database, "SELECT * FROM setting WHERE name = 'timezone'") == [
            ("timezone", "UTC")
        ]


def test_a_migration_that_fails_restores_nothing(later):
    with later(last_step="INSERT INTO later SELECT 'no such plan' FROM plan") as database:
        with pytest.raises(sa.exc.IntegrityError):
            restore(database, OLD / "backup.jsonl.gz")

        assert_empty_at_the_newest_schema(database)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda lines: lines[:-1], "not a whole"),
        (lambda lines: lines[:2] + lines[1:], "not a whole"),
        (lambda lines: [*lines[:2], b'{"table": "event", "row": {}}\n', *lines[3:]], "not a whole"),
        (lambda lines: [*lines[:2], b'{"table": "event", "row": []}\n', *lines[3:]], "not a whole"),
        (lambda lines: [lines[0].replace(b"0001", b"A001"), *lines[1:]], "newer Tieback"),
    ],
    ids=["no last line", "a row twice", "no columns", "no row", "an unknown revision"],
)
def test_an_unusable_backup_leaves_the_newest_schema(later, tmp_path, change, words):
    lines = gzip.decompress((OLD / "backup.jsonl.gz").read_bytes()).splitlines(keepends=True)
    (tmp_path / "backup").write_bytes(gzip.compress(b"".join(change(lines))))
    with later() as database:
        with pytest.raises(InputError, match=words):
            restore(database, tmp_path / "backup")

        assert_empty_at_the_newest_schema(database)
