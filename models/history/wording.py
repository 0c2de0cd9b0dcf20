"""Tells the sender of an event what became of the assumptions that it met."""

from collections.abc import Sequence

from models.days import to_date
from models.history.assumptions import DONE_FOR_GOOD_DAYS
from models.history.reports import PastEntry
from models.remarks import Remark


class Remarks(list[Remark]):
    """The remarks on a past, each about one entry."""

    def note(self, entry: PastEntry, words: str) -> None:
        self.append(Remark(words, False, (*entry.activities, entry.vessel)))

    def warn(self, entry: PastEntry, words: str) -> None:
        self.append(Remark(words, True, (*entry.activities, entry.vessel)))

    def gives_way(self, entry: PastEntry, names: Sequence[str], cause: str) -> None:
        day = to_date(entry.started or entry.assumption.start)
        words = f"{', '.join(names)} did not start with {entry.vessel} on {day}, as {cause}"
        self.note(entry, f"{words}: it is planned again")

    def stays_done(self, entry: PastEntry, names: Sequence[str], cause: str) -> None:
        self.warn(entry, stays_done(names, cause))


def stays_done(names: Sequence[str], cause: str) -> str:
    return (
        f"{', '.join(names)} was assumed finished over {DONE_FOR_GOOD_DAYS} days ago and stays "
        f"done, though {cause}; if it was not done, send activity.reopened"
    )
