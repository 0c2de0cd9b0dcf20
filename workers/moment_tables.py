"""A problem's `Moments` as the arrays that both kinds' kernels read."""

from collections.abc import Collection
from typing import TypedDict

import numpy as np

from models.expected.moments import Moments
from workers.kernels.estimate import ESTIMATE, RELEASE
from workers.kernels.records import Table

_NO_RISKS = Moments(activities={}, downtime={}, free={}, weather=[], fading=0)


class MomentTables(TypedDict):
    """The fields that each kind's tables have for them."""

    overruns: Table  # by activity and vessel
    releases: Table
    downtime: Table
    weather: Table
    fading: float


def tabulate(
    moments: Moments | None, names: Collection[str], vessels: Collection[str], days: Table
) -> MomentTables:
    """`days` are the planned ones, by activity and vessel. With no moments, tables are empty."""
    if moments is None:
        return tabulate(_NO_RISKS, (), (), np.zeros((0, 0)))
    releases = [moments.activities[name].release or (0, 0, 0) for name in names]
    return MomentTables(
        overruns=_overruns(moments, names, vessels, days),
        releases=np.array(releases, RELEASE),
        downtime=np.array([moments.downtime[vessel] for vessel in vessels], ESTIMATE),
        weather=np.array(moments.weather, float),
        fading=float(moments.fading),
    )


def _overruns(
    moments: Moments, names: Collection[str], vessels: Collection[str], days: Table
) -> Table:
    table = np.zeros((len(names), len(vessels)), ESTIMATE)
    columns = {vessel: column for column, vessel in enumerate(vessels)}
    for row, planned, name in zip(table, days, names, strict=True):
        risk = moments.activities[name]
        for length, overrun in risk.overruns.items():
            row[planned == length] = overrun
        for vessel in risk.by_vessel.keys() & columns.keys():
            row[columns[vessel]] = risk.by_vessel[vessel]
    return table
