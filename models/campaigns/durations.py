"""Which vessels can do an activity, and in how many days.

Most activities can go to most vessels, so a table for each would grow as activities times vessels.
Activities that have the same vessels share one set of them, and those with the same days one table.
"""

from bisect import bisect_left
from collections.abc import Hashable, Iterable, Mapping
from functools import reduce
from typing import NamedTuple

from models.campaigns.plan import CampaignActivity, CampaignVessel, CampaignWell

Vessels = frozenset[str]


class _Able(NamedTuple):
    vessels: Vessels
    quickest: CampaignVessel | None
    slowest: CampaignVessel | None


class Durations:
    """The able vessels and the days of a plan's activities, worked out when first asked for."""

    def __init__(
        self,
        activities: Mapping[str, CampaignActivity],
        vessels: Mapping[str, CampaignVessel],
        wells: Mapping[str, CampaignWell],
    ) -> None:
        self._activities, self._vessels, self._wells = activities, vessels, wells
        self._index = {name: index for index, name in enumerate(vessels)}
        self._depths = sorted({v.max_depth for v in vessels.values() if v.max_depth is not None})
        self._by_name: dict[str, _Able] = {}
        self._by_need: dict[Hashable, _Able] = {}
        self._common: dict[frozenset[Vessels], Vessels] = {}
        self._tables: dict[Hashable, dict[str, int]] = {}

    def able(self, name: str) -> Vessels:
        return self._able(name).vessels

    def able_for_all(self, names: Iterable[str]) -> Vessels:
        sets = frozenset(map(self.able, names))
        if sets not in self._common:
            self._common[sets] = reduce(frozenset.intersection, sets)
        return self._common[sets]

    def shortest(self, name: str) -> int:
        return self._days_of(name, self._able(name).quickest)

    def longest(self, name: str) -> int:
        return self._days_of(name, self._able(name).slowest)

    def table(self, name: str, vessels: Vessels) -> dict[str, int]:
        """Its days on these able vessels, in the plan's order. It is shared: do not change it."""
        activity = self._activities[name]
        days = activity.days if isinstance(activity.days, int) else _days_key(activity)
        key = (vessels, days, activity.extra_days)
        if key not in self._tables:
            ordered = (self._vessels[v] for v in sorted(vessels, key=self._index.__getitem__))
            self._tables[key] = {v.id: self._days_of(name, v) for v in ordered}
        return self._tables[key]

    def obstacle(self, activity: CampaignActivity, vessel: CampaignVessel) -> str | None:
        """Why the vessel cannot do the activity, if it cannot."""
        if activity.vessels and vessel.id not in activity.vessels:
            return "is not among its vessels"
        if not stated_days(activity, vessel):
            return "is not in its days" if activity.days else "has no days for its type"
        depth = self._depth(activity)
        if vessel.max_depth is not None and depth is not None and depth > vessel.max_depth:
            return f"reaches a depth of {vessel.max_depth:g}, not {depth:g}"
        return None

    def _able(self, name: str) -> _Able:
        if name not in self._by_name:
            activity = self._activities[name]
            depth = self._depth(activity)
            too_shallow = 0 if depth is None else bisect_left(self._depths, depth)
            need = (activity.vessels, too_shallow, _days_key(activity))
            if need not in self._by_need:
                self._by_need[need] = self._find_able(activity)
            self._by_name[name] = self._by_need[need]
        return self._by_name[name]

    def _find_able(self, activity: CampaignActivity) -> _Able:
        named: Iterable[str] = activity.vessels or self._vessels
        if isinstance(activity.days, dict) and activity.type_delay is None:
            named = activity.days
        able = [
            vessel
            for vessel in filter(None, map(self._vessels.get, named))
            if not self.obstacle(activity, vessel)
        ]
        # Without `extra_days`, which would hide an order that other activities depend on.
        plain = activity.but(extra_days=None) if activity.extra_days else activity
        able.sort(key=lambda vessel: stated_days(plain, vessel) or 0)
        ends = (able[0], able[-1]) if able else (None, None)
        return _Able(frozenset(vessel.id for vessel in able), *ends)

    def _days_of(self, name: str, vessel: CampaignVessel | None) -> int:
        return (stated_days(self._activities[name], vessel) if vessel else None) or 1

    def _depth(self, activity: CampaignActivity) -> float | None:
        return self._wells[activity.well].depth if activity.well else None


def _days_key(activity: CampaignActivity) -> Hashable:
    """All that makes its days differ from one vessel to another."""
    if isinstance(activity.days, int):
        return bool(activity.days)
    own = tuple(activity.days.items()) if isinstance(activity.days, dict) else None
    return own, activity.type, activity.type_delay


def stated_days(activity: CampaignActivity, vessel: CampaignVessel) -> int | None:
    days = activity.days
    if isinstance(days, dict):
        days = days.get(vessel.id)
    by_type = activity.days is None or (days is None and activity.type_delay is not None)
    if by_type and (usual := (vessel.days or {}).get(activity.type or "")):
        days = max(1, usual + (activity.type_delay or 0))
    return max(1, days + activity.extra_days) if days and activity.extra_days else days
