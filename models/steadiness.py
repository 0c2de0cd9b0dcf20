"""What a replan pays for changing the schedule that planners last saw."""

from typing import NamedTuple

SHORT_NOTICE_DAYS = 14


class Charges(NamedTuple):
    """The charges for change. The defaults are in days by which one well is late.

    They were tuned on simulated years; docs/internals/voyage-search.md says how.
    """

    vessel_change: float = 4.5  # for each activity
    cargo_change: float = 0.3  # for each voyage that gets other activities
    short_notice: float = 7.5  # on top, for an entry that was to start within SHORT_NOTICE_DAYS
    date_day: float = 0.05  # for each day by which a well's date moves, either way
    least_gain: float = 1.5  # what an event's reshuffle must gain once it has paid the others

    @classmethod
    def scaled(cls, factor: float) -> "Charges":
        return cls(*(factor * charge for charge in cls()))
