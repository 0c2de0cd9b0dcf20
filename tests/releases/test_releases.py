"""A program written against a release keeps working, and what it stored comes back whole."""

import os
import sys
from functools import cache
from pathlib import Path

import pytest

from tests.releases.client import Client
from tests.releases.compare import differences, is_below, types_by_key
from tests.releases.recording import RELEASES, Session, unread_stores

TIEBACK = Path(sys.executable).with_name("tieback")
SESSIONS = [
    pytest.param(release, session, id=f"{release.name}-{session.name}")
    for release in sorted(RELEASES.iterdir())
    for session in Session.all_of(release)
]
RESTORING = [one for one in SESSIONS if one.values[1].restores]

# A corrected wrong result is no break. List each here under its release, session and step, with
# the paths that differ and a comment that says why the old answer was wrong. Stored values
# cannot be excused.
#     ("7745fdd", "history", "GET /api/v1/plans/fleet/versions/newest"): ["json.oddities"],
CORRECTED = {}


@cache
def known_types(release):
    sessions = Session.all_of(release)
    return types_by_key([step["answer"] for session in sessions for step in session.steps])


def broken_promises(release, session, step, answer):
    exact, computed = step.get("exact", ()), step.get("computed", ())
    corrected = CORRECTED.get((release.name, session.name, step["name"]), ())
    for path, words in differences(step["answer"], answer, exact, computed, known_types(release)):
        is_stored = step.get("stored") and is_below(path, exact) and not is_below(path, computed)
        if is_stored or not is_below(path, corrected):
            yield f"{step['name']}: {path} {words}"


def replay(release, session, steps, folder, settings=None):
    problems = []
    with Client(TIEBACK, folder, settings) as client:
        for step in steps:
            if step.get("slow") and not os.environ.get("TIEBACK_TEST_SLOW_STEPS"):
                continue
            try:
                problems += broken_promises(release, session, step, client.take(step))
            except Exception as error:
                error.add_note("\n".join([*problems, f"{step['name']}: failed"]))
                raise
    if problems:
        pytest.fail("\n".join(problems), pytrace=False)


@pytest.mark.parametrize(("release", "session"), SESSIONS)
@pytest.mark.long
def test_a_release_gets_its_answers(release, session, tmp_path):
    folder = session.prepare(release, tmp_path / "work", with_database=True)
    replay(release, session, session.steps[1:] if session.restores else session.steps, folder)


@pytest.mark.parametrize(("release", "session"), RESTORING)
@pytest.mark.long
def test_a_released_backup_comes_back_whole(release, session, backend, tmp_path):
    folder = session.prepare(release, tmp_path / "work", with_database=False)
    replay(release, session, session.steps, folder, backend.values)


def test_every_released_database_is_read_back():
    assert RESTORING
    assert unread_stores() == []
