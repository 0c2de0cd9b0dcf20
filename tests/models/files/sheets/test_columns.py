"""Every field of a plan and of an event has a column."""

from datetime import date
from typing import Literal

import pytest
from pydantic import Field

from models.events.data import DATA_TYPES
from models.fields import Amount, Day, Flag, Id, Model, Weight
from models.files.sheets.schema import synonyms
from models.files.sheets.schema.column import columns_for
from models.files.sheets.schema.columns import HEADER_WORDS, ROLES, columns_of
from models.files.sheets.schema.event_columns import object_key
from models.files.sheets.schema.file_locale import FileLocale
from models.files.sheets.schema.plan_columns import PLAN_TYPES, declared
from models.files.sheets.schema.vocabulary import Vocabulary
from models.files.sheets.write.template import template_sheets

SHEETS = ("vessels", "wells", "activities", "schedule", "outages", "rules")
NOT_FOR_PLANNERS = {("labels",), ("linked_release",), ("setup_days",)}
TABLES = {name: table for name, table in vars(synonyms).items() if name.isupper()}


@pytest.mark.parametrize("kind", PLAN_TYPES)
@pytest.mark.parametrize("role", SHEETS)
def test_each_field_of_a_plan_has_a_column_with_a_note_in_the_template(role, kind):
    """To mend a failure, give the field a `description`, or a row in plan_columns.py."""
    (sheet,) = (s for s in template_sheets(kind, date(2027, 3, 1)) if s.name.lower() == role)
    titles = [row[0] for row in sheet.rows] if role == "rules" else sheet.lines()[0]
    columns = [one for one in columns_of(role, kind) if not one.owner]
    assert len({one.title for one in columns}) == len(columns)
    for field in declared(role, kind, PLAN_TYPES[kind]):
        if field.path not in NOT_FOR_PLANNERS:
            own = [one for one in columns if one.path[: len(field.path)] == field.path]
            assert own, field.path
            assert all(one.note and one.title in titles for one in own), field.path


def test_the_keys_at_the_top_of_a_plan_are_rules_or_sheets():
    for kind, plan in PLAN_TYPES.items():
        keys = {one.path[0] for one in columns_of("rules", kind) if one.path}
        assert plan.model_fields.keys() - {"format", "displaced", "halts", *ROLES} <= keys


@pytest.mark.parametrize("name", sorted(DATA_TYPES.keys() - {"tieback.link.moved"}))
def test_each_key_of_an_event_has_a_column(name):
    """To mend a failure, give the field a `title` that is free, or a row in event_columns.py."""
    paths = {one.path[1:] for one in columns_of("events", name) if one.path[:1] == ("data",)}
    fields = {field.path for field in columns_for(DATA_TYPES[name], None)}
    assert fields - {(object_key(name),)} <= paths


class Limits(Model):
    spread: tuple[float, float] = (0, 1)


class Example(Model):
    first_oil: Day | None = Field(None, description="When it flows.")
    share: Weight = Field(1, title="share of cost")
    tonnes: Amount | None = None
    cold: Flag = False
    berths: tuple[Id, ...] = ()
    mode: Literal["whole_plan", "horizon"] = "horizon"
    limits: Limits = Field(default_factory=Limits)


@pytest.mark.parametrize(
    ("title", "cell", "path", "value"),
    [
        ("first oil", "25/03/2027", ("first_oil",), "2027-03-25"),
        ("share of cost", "30%", ("share",), 0.3),
        ("tonnes", "1.234,5", ("tonnes",), 1234.5),
        ("cold", "sim", ("cold",), True),
        ("berths", "A, B", ("berths",), ["A", "B"]),
        ("mode", "Whole plan", ("mode",), "whole_plan"),
        ("limits spread", "[0.8, 1.4]", ("limits", "spread"), [0.8, 1.4]),
    ],
)
def test_a_column_follows_from_a_declaration(title, cell, path, value):
    (column,) = (one for one in columns_for(Example, None) if one.title == title)
    read, write, locale = column.cell_type.read, column.cell_type.write, FileLocale()
    assert (column.path, read(cell, locale)) == (path, value)
    assert read(write(value, locale), locale) == value


@pytest.mark.parametrize("name", TABLES)
def test_no_spelling_has_two_meanings(name):
    table = HEADER_WORDS if name == "HEADERS" else TABLES[name]
    word_of = Vocabulary(table)
    for word, spellings in table.items():
        assert {word_of(s) for s in (word, *spellings.split(", ")) if s} == {word}


def test_every_header_word_belongs_to_a_column():
    words = {word for role in ROLES for column in columns_of(role) for word in column.words}
    assert words == HEADER_WORDS.keys() - {"setting", "value"}
