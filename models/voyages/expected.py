"""The days on which a vessel's voyages are expected to end. The kernels restate this."""

import heapq
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from models.expected.estimate import Estimate, later
from models.expected.moments import Moments
from models.voyages.timing import Voyage


class Work(NamedTuple):
    """What the estimate needs of an activity."""

    days: int
    ready: int


class ExpectedRoute(NamedTuple):
    """One vessel's movable work, as it is expected to turn out."""

    ends: dict[str, Estimate]
    slip: float  # the days by which the vessel is done later than planned


def expected_route(
    moments: Moments, work: Mapping[str, Work], vessel: str, opens: int, voyages: Iterable[Voyage]
) -> ExpectedRoute:
    """Voyages are on their planned days. A wait for a release takes up some of the slip."""
    planned, now, ends = opens, moments.free[vessel], {}
    for voyage in voyages:
        ready = max(work[name].ready for name in voyage.cargo)
        now = later(now, Estimate(voyage.start if voyage.start > planned else ready))
        for name in voyage.cargo:
            if release := moments.activities[name].release:
                now = release.held_back(now)
        planned = voyage.start
        for name, end in zip(voyage.cargo, voyage.ends, strict=True):
            overrun = moments.activities[name].on(vessel, work[name].days)
            now = ends[name] = moments.end(vessel, now, end - planned, overrun)
            planned = end
        now, planned = now.after(voyage.end - planned), voyage.end
    return ExpectedRoute(ends, now.mean - planned)


def well_end(ends: Iterable[Estimate]) -> Estimate:
    """Work that ends just before the last may well turn out to be the last."""
    last, *runner_up = heapq.nlargest(2, ends)
    return later(last, *runner_up) if runner_up else last
