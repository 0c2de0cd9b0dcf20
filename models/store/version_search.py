"""Finds a plan's versions by their numbers and their authors."""

from collections.abc import Iterator
from itertools import islice

from sqlmodel import Session

from models.store.versions import Version, list_versions, plan_row

_AT_ONCE = 200


def find_versions(
    session: Session,
    name: str,
    *,
    limit: int | None = None,
    before: int | None = None,
    after: int | None = None,
    author: str | None = None,
) -> list[Version]:
    """The newest `limit` of those that match, or with `after` the oldest. Oldest first.

    Authors are matched here and not in SQL, since those of older versions are derived.
    """
    end = plan_row(session, name).newest + 1
    numbers = range((after or 0) + 1, end if before is None else min(before, end))
    step = min(limit, _AT_ONCE) if limit and author is None else _AT_ONCE
    order = -1 if after is None else 1

    def each() -> Iterator[Version]:
        ordered = numbers[::order]
        for first in range(0, len(ordered), step):
            some = ordered[first : first + step]
            yield from list_versions(session, name, limit=len(some), before=max(some) + 1)[::order]

    matching = (one for one in each() if author is None or author in one.cause.authors)
    return list(islice(matching, limit))[::order]
