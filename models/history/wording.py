"""Words the remarks that tell an event's sender what became of assumed starts."""

from collections.abc import Sequence

from models.days import to_date
from models.history.assumptions import DONE_FOR_GOOD_DAYS, Assumptions
from models.history.reports import PastEntry
from models.remarks import Remark, with_verb


class Remarks(list[Remark]):
    """The remarks on a past, each about one entry."""

    def __init__(self, assumed: Assumptions) -> None:
        super().__init__()
        self._assumed = assumed

    def note(self, entry: PastEntry, words: str) -> None:
        self.append(Remark(words, False, (*entry.activities, entry.vessel)))

    def warn(self, entry: PastEntry, words: str) -> None:
        self.append(Remark(words, True, (*entry.activities, entry.vessel)))

    def gives_way(self, entry: PastEntry, names: Sequence[str], cause: str) -> None:
        if not any(map(self._assumed.slot_in_history, names)):
            return  # that was said when it first gave way
        day = to_date(entry.started or entry.assumption.start)
        words = f"{', '.join(names)} did not start with {entry.vessel} on {day}, as {cause}"
        self.note(entry, f"{words}: it is planned again")

    def stays_done(self, entry: PastEntry, names: Sequence[str], cause: str) -> None:
        self.warn(entry, stays_done(names, cause))


def stays_done(names: Sequence[str], cause: str) -> str:
    return (
        f"{with_verb(names, 'stays', 'stay')} done, as assumed over {DONE_FOR_GOOD_DAYS} days ago, "
        f"though {cause}; if that is wrong, send activity.reopened"
    )
