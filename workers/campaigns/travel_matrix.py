"""The travel of `models.campaigns.travel` between activities, and as matrices."""

import numpy as np
from numpy.typing import NDArray

from models.campaigns.problem import CampaignProblem
from models.campaigns.timing import Timing
from models.campaigns.travel import Place, Travel

Whole = NDArray[np.int64]

_LONGEST = 2**40  # a speed may be as small as it likes
_ROUNDING = 1e-9
_MOST_DETOURS = 300_000_000


def trip_days(timing: Timing, vessel: str, before: str | None, name: str) -> int:
    """From one activity, or from where the vessel lies, to the next."""
    own = timing.vessels[vessel]
    here = own.place if before is None else timing.activities[before].place
    return timing.travel.days(here, timing.activities[name].place, own.speed)


class TravelMatrix:
    """Numbers the distinct places: `of_activity` and `of_vessel` follow the problem's order."""

    def __init__(self, problem: CampaignProblem) -> None:
        self._problem = problem
        listed = {well for one, other, _ in problem.travel for well in (one, other)}
        numbers: dict[Place, int] = {}

        def number(place: Place) -> int:
            well = place.well if place.well in listed else None
            return numbers.setdefault(Place(well, place.position), len(numbers))

        self.of_activity = np.array([number(a.place) for a in problem.activities], np.int64)
        self.of_vessel = np.array([number(v.place) for v in problem.vessels], np.int64)
        self.places = list(numbers)
        self.speeds = list(dict.fromkeys(vessel.speed for vessel in problem.vessels))

    def days(self, speed: float | None) -> Whole:
        """From each place to each place."""
        places = self.places
        days = np.zeros((len(places), len(places)), np.int64)
        if speed and places:
            x, y = np.array([place.position or (np.nan, np.nan) for place in places]).T
            with np.errstate(over="ignore"):
                exact = np.hypot(x[:, None] - x, y[:, None] - y) / speed
            exact = np.minimum(np.nan_to_num(exact), _LONGEST)
            days[:] = np.ceil(exact)
            # NumPy's last digit may differ from Python's, which counts next to a whole day.
            close = (np.abs(exact - np.rint(exact)) < _ROUNDING) & (exact > 0) & (exact < _LONGEST)
            plain = Travel(())
            for here, there in np.argwhere(close).tolist():
                days[here, there] = plain.days(places[here], places[there], speed)
        at: dict[str | None, list[int]] = {}
        for index, place in enumerate(places):
            at.setdefault(place.well, []).append(index)
        for one, other, listed in self._problem.travel:
            for here in at.get(one, ()):
                for there in at.get(other, ()):
                    days[here, there] = days[there, here] = listed
        return days

    def has_shortcut(self) -> bool:
        """Whether doing one more activity on the way can shorten a trip."""
        activities = self._problem.activities
        if not self._problem.travel and all(a.place.position for a in activities):
            return False  # straight lines, rounded up
        if len(self.speeds) * len(self.places) ** 3 > _MOST_DETOURS:
            return True  # the safe answer, where the true one would take seconds
        stay = np.full(len(self.places), _LONGEST)
        np.minimum.at(stay, self.of_activity, [min(a.days.values()) for a in activities])
        visited = np.unique(self.of_activity)
        for speed in self.speeds:
            days = self.days(speed)[:, visited]
            for column, place in enumerate(visited):
                if (days > days[:, column, None] + stay[place] + days[place]).any():
                    return True
        return False
