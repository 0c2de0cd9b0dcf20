"""A vessel's own count of days, in which its window opens at 0 and outages take no time."""

from bisect import bisect_left, bisect_right

from models.voyages.problem import ProblemVessel


class Workdays:
    """Converts between calendar days and one vessel's working days."""

    def __init__(self, vessel: ProblemVessel) -> None:
        self.opens = vessel.opens
        self.pauses: list[int] = []  # the working days before each outage
        self.lost = [0]  # the days lost to the first so many outages
        self._downs: list[int] = []
        for down, up in vessel.outages:
            self._downs.append(max(down, self.opens))
            self.pauses.append(self._downs[-1] - self.opens - self.lost[-1])
            self.lost.append(self.lost[-1] + up - self._downs[-1])

    def before(self, day: int) -> int:
        """The working days between the opening and a day."""
        begun = bisect_right(self._downs, day)
        return max(self.pauses[begun - 1] if begun else 0, day - self.opens - self.lost[begun])

    def end(self, worked: int) -> int:
        """The first day after so many working days."""
        return self.opens + worked + self.lost[bisect_left(self.pauses, worked)]

    def start(self, worked: int) -> int:
        """The first working day after so many working days."""
        return self.end(worked + 1) - 1
