"""Merges the results of separate searches into one plan that is no worse than the repair."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache

from models.errors import InputError
from models.kind import BrokenResultError, Candidate, Draft, Rank, RouteEntry, Routes


@dataclass(frozen=True)
class Merged:
    """The plan with the results that were kept."""

    candidate: Candidate
    refused: dict[str, str]  # results that broke a rule, with the reason


def merge(
    draft: Draft, results: Mapping[str, Routes], move_cost: float, least_gain: float = 0
) -> Merged:
    """Keep the results that help together. Each must lower the cost by more than `least_gain`.

    Wells span families, so results that are each better can be worse together, and one can
    be needless beside another.
    """
    refused = {}
    alone = {}
    for name, routes in results.items():
        try:
            alone[name] = draft.rank(routes, move_cost)
        except BrokenResultError as error:
            refused[name] = str(error)

    def joined(names: Iterable[str]) -> dict[str, list[RouteEntry]]:
        return {vessel: list(legs) for name in names for vessel, legs in results[name].items()}

    @cache
    def rank(*names: str) -> Rank:
        own = alone[names[0]] if len(names) == 1 else draft.rank(joined(names), move_cost)
        return own._replace(cost=round(own.cost + least_gain * len(names), 6))

    kept = sorted(alone, key=alone.__getitem__, reverse=True)
    best = rank(*kept)
    for name in list(kept):
        rest = [other for other in kept if other != name]
        if (without := rank(*rest)) <= best:
            kept, best = rest, without
    if alone and rank(single := min(alone, key=alone.__getitem__)) < best:
        kept, best = [single], rank(single)

    # A saved charge or a wider margin lowers the cost, but is never bought with a worse total.
    if best >= rank() or draft.total(joined(kept)) > draft.total({}):
        return Merged(draft.repaired, refused)
    try:
        return Merged(draft.adopt(joined(kept)), refused)
    except (BrokenResultError, InputError) as error:
        return Merged(draft.repaired, refused | dict.fromkeys(kept, str(error)))
