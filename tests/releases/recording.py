"""A release's recording: a folder with what it stored, and with its answers in `answers/`.

Each file of answers is one session, in gzipped JSON Lines: a header, then each step and its answer.
"""

import gzip
import json
import shutil
from dataclasses import dataclass
from pathlib import Path

RELEASES = Path(__file__).parents[2] / "fixtures/releases"


@dataclass
class Session:
    """Steps that are taken in order, in one new working folder."""

    name: str
    steps: list
    store: str | None = None  # the folder in RELEASES whose database and backup it uses

    @classmethod
    def all_of(cls, release):
        for path in sorted(release.glob("answers/*.jsonl.gz")):
            header, *steps = map(json.loads, gzip.decompress(path.read_bytes()).splitlines())
            yield cls(steps=steps, **header)

    def write(self, release):
        lines = [{"name": self.name, "store": self.store}, *self.steps]
        text = "".join(json.dumps(line) + "\n" for line in lines)
        path = release / f"answers/{self.name}.jsonl.gz"
        path.write_bytes(gzip.compress(text.encode(), mtime=0))

    @property
    def restores(self):
        """Whether it begins by restoring the backup, for which the database can stand in."""
        return self.steps[0]["name"].startswith("tieback restore")

    def prepare(self, release, folder, with_database):
        """Copy in the files that the steps name, so that no step can change a fixture."""
        shutil.copytree(release / "files", folder)
        if self.store:
            shutil.copy(RELEASES / self.store / "backup.jsonl.gz", folder)
        if self.store and with_database:
            (folder / "data").mkdir()
            shutil.copy(RELEASES / self.store / "tieback.db", folder / "data")
        return folder


def unread_stores():
    """The folders with a database that no recording reads back."""
    sessions = [one for release in RELEASES.iterdir() for one in Session.all_of(release)]
    stores = {path.parent.name for path in RELEASES.glob("*/tieback.db")}
    return sorted(stores - {session.store for session in sessions if session.restores})
