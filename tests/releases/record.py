"""Records a release for the tests beside this file: `make record-release COMMIT=...`."""

import argparse
import gzip
import json
import os
import shutil
import socket
import sqlite3
import subprocess
import venv
from collections import defaultdict
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.releases import scenario
from tests.releases.client import Client
from tests.releases.recording import RELEASES, Session, unread_stores

ROOT = RELEASES.parents[1]


def install(commit, folder):
    """Install a commit in an environment of its own, and return its command."""
    source = folder / "source.tar"
    subprocess.run(
        ["git", "archive", "--prefix=tieback/", "-o", source, commit], check=True, cwd=ROOT
    )
    venv.create(folder / "venv", with_pip=True)
    subprocess.run([folder / "venv/bin/pip", "install", "--quiet", source], check=True)
    return folder / "venv/bin/tieback"


def record(tieback, release, scratch):
    def session(name, steps, store=None):
        print(f"Recording {name}")
        made = Session(name, steps, store)
        folder = made.prepare(release, scratch / name, with_database=not made.restores)
        with Client(tieback, folder) as client:
            made.steps = [
                step | {"answer": _anonymous(client.take(step), folder)} for step in steps
            ]
        made.write(release)
        return client

    shutil.copytree(Path(__file__).with_name("inputs"), release / "files")
    for name in ("example.json", "example-event.json"):
        shutil.copy(ROOT / "fixtures" / name, release / "files")
    (release / "answers").mkdir()

    client = session("history", scenario.history())
    _keep_what_it_stored(client, release)
    names = client.run(["--help"], view="help")["help"]
    session("flags", scenario.flags(name for name in names if not name.startswith("-")))
    session("files", scenario.files())
    session("inspection", scenario.inspection(), release.name)
    for store in unread_stores():
        rows = _rows_of(RELEASES / store / "backup.jsonl.gz")
        session(f"stored-{store}", scenario.stored(rows), store)


def _keep_what_it_stored(client, release):
    shutil.copy(client.folder / "backup.jsonl.gz", release)
    with closing(sqlite3.connect(client.folder / "data/tieback.db")) as database:
        database.execute("VACUUM INTO ?", [str(release / "tieback.db")])
    (release / "files/exports").mkdir()
    for name in scenario.EXPORTS:
        target = release / "files/exports" / name
        assert client.run(["export", target.stem, "2", "-o", target], view=None) == {"exit": 0}


def _rows_of(backup):
    rows = defaultdict(list)
    with gzip.open(backup, "rt", encoding="utf-8") as file:
        for line in map(json.loads, file):
            if line.get("table"):
                rows[line["table"]].append(line["row"])
    return rows


def _anonymous(answer, folder):
    """Without the recording machine's folder and name."""
    text = json.dumps(answer).replace(str(folder), "/work-folder")
    return json.loads(text.replace(f'"host": "{socket.gethostname()}"', '"host": "a-host"'))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    found = [
        "git",
        "rev-parse",
        "--short=7",
        "--verify",
        f"{parser.parse_args().commit}^{{commit}}",
    ]
    commit = subprocess.run(found, stdout=subprocess.PIPE, text=True, cwd=ROOT).stdout.strip()
    if not commit:
        parser.error("no such commit")
    release = RELEASES / commit
    if release.exists():
        parser.error(f"{release} exists, and a recording never changes")
    os.environ.pop("PYTHONPATH", None)  # or this tree could answer in the release's place
    with TemporaryDirectory() as name:
        scratch = Path(name).resolve()
        try:
            record(install(commit, scratch), release, scratch)
        except BaseException:
            shutil.rmtree(release, ignore_errors=True)
            raise
    print(f"Recorded {release.relative_to(ROOT)}; run the tests, and commit it.")


if __name__ == "__main__":
    main()
