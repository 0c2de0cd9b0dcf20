"""The four types of link, and the links of summary tasks, which are no work themselves."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from models.campaigns.plan import LinkEnd
from models.errors import InputError
from models.fields import Json

_MOST_LINKS = 1_000_000

Link = Json  # as in a campaign's `after`, always as an object

LINK_TYPES: dict[str, tuple[LinkEnd, LinkEnd]] = {
    "FS": ("end", "start"),
    "SS": ("start", "start"),
    "FF": ("end", "end"),
    "SF": ("start", "end"),
}


def link_keys(kind: str, lag: object = None) -> Link:
    """The keys that a link of this type and lag has, besides its activity."""
    side, to = LINK_TYPES[kind]
    keys = {"lag": lag, "from": side == "start" and side, "to": to == "end" and to}
    return {key: value for key, value in keys.items() if value}


def links_of_tasks(
    links: Mapping[str, Sequence[Link]],
    under: Mapping[str, Sequence[str]],
    dates: Callable[[str], tuple[Any, Any]],
) -> dict[str, list[Link]]:
    """Each task's links, given the tasks `under` each summary and each task's start and end.

    A summary starts with its first task and ends with its last, and nothing in it may start
    before it does.
    """
    firsts = {s: sorted(own, key=lambda name: dates(name)[0])[:1] for s, own in under.items()}
    lasts = {s: sorted(own, key=lambda name: dates(name)[1])[-1:] for s, own in under.items()}
    passed: dict[str, list[Link]] = {name: [] for name in links if name not in under}
    count = 0
    for name, own in links.items():
        for link in own:
            other = link["activity"]
            sources = (firsts if link.get("from") == "start" else under).get(other, [other])
            followers = (lasts if link.get("to") == "end" else under).get(name, [name])
            if (count := count + len(sources) * len(followers)) > _MOST_LINKS:
                raise InputError(
                    f"the links of its summary tasks make over {_MOST_LINKS:,} links between "
                    "their tasks; link the tasks themselves"
                )
            for follower in followers:
                passed.setdefault(follower, []).extend(
                    link | {"activity": source}
                    for source in sources
                    if source != follower or name == other
                )
    return passed
