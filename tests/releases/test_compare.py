"""The comparison lets an answer grow, and catches what would break a program."""

import pytest

from tests.releases.compare import differences, types_by_key

OLD = {
    "exit": 0,
    "json": {
        "as_of": "2027-03-10",
        "total": 0.45,
        "moved": 1,
        "bound": None,
        "rows": [{"id": "A1", "days": 10, "words": "late"}, {"id": "A2", "days": 3, "words": ""}],
    },
}
A1, A2 = OLD["json"]["rows"]
STORED = {"exact": ["json"], "computed": ["json.rows[].words"]}


def changed(**keys):
    return OLD | {
        "json": {key: value for key, value in (OLD["json"] | keys).items() if value != ...}
    }


def paths(new, **rules):
    return [path for path, _ in differences(OLD, new, **rules)]


@pytest.mark.parametrize("rules", [{}, STORED], ids=["computed", "stored"])
def test_keys_may_be_added_and_words_changed(rules):
    assert paths(changed(new=1, rows=[A1 | {"new": [], "words": "later"}, A2]), **rules) == []


def test_a_computed_answer_may_have_other_values():
    assert paths(changed(total=2, moved=0, bound=0.4, as_of="2027-04-01", rows=[A2])) == []


@pytest.mark.parametrize(
    ("new", "path"),
    [
        (changed(total=...), "json.total"),
        (changed(bound=...), "json.bound"),
        (changed(rows=[A1, {"id": "A2", "words": ""}]), "json.rows[].days"),
        (changed(rows=[]), "json.rows[]"),
        (changed(rows={"A1": A1}), "json.rows"),
        (changed(total="0.45"), "json.total"),
        (changed(total=None), "json.total"),
        (changed(moved=1.5), "json.moved"),
        (changed(moved=True), "json.moved"),
        (changed(as_of="10 March"), "json.as_of"),
        (OLD | {"exit": 1}, "exit"),
        ({"exit": 0}, "json"),
    ],
)
def test_a_lost_key_a_new_type_or_another_exit_code_is_caught(new, path):
    assert paths(new) == [path]


@pytest.mark.parametrize(
    ("new", "path"),
    [
        (changed(total=0.46), "json.total"),
        (changed(bound=0), "json.bound"),
        (changed(rows=[A1, A2 | {"days": 4}]), "json.rows[].days"),
        (changed(rows=[A1]), "json.rows"),
    ],
)
def test_a_changed_stored_value_is_caught(new, path):
    assert paths(new, **STORED) == [path]


def test_a_known_value_is_held_inside_a_computed_answer():
    new = changed(total=0.5, rows=[A1 | {"days": 1}, A2 | {"id": "B2"}])
    assert paths(new, exact=["json.rows[].id"]) == ["json.rows[].id"]


def test_a_key_may_be_null_or_a_fraction_if_another_answer_shows_that():
    also = types_by_key([{"json": {"total": None}}, {"score": {"moved": 0.5}}])
    assert paths(changed(total=None, moved=1.5), also=also) == []
