"""A well's ledger: the days that each version cost or gave it, and to what it owes them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import accumulate
from typing import Literal, NamedTuple

from models.days import count_days, last_day, short_day
from models.fields import Json
from models.timeline import Timeline

ShareType = Literal["event", "search", "time", "load", "rollback", "other"]
WellDates = Mapping[str, date]  # of the wells that have a date

_CAUSES_NAMED = 3
_VERSIONS_NAMED = 3
_TOGETHER = {"search": "the searches", "time": "days passing"}


class Share(NamedTuple):
    """The days that one cause cost a well in one version. Days that it gave are negative."""

    days: int
    type: ShareType
    words: str
    source: str | None = None  # with `event`, the event that is the cause
    event: str | None = None


Shares = dict[str, list[Share]]  # by well


@dataclass(frozen=True)
class Attribution:
    """What a replan knows of causes. It holds whatever a search makes of its repair."""

    events: Shares
    shifted: dict[str, date]  # the wells' dates when work is only shifted
    full: bool = False  # whether it is a full replan


class Posting(NamedTuple):
    """A share, with its version and the well's dates before and after that version."""

    version: int
    before: date | None
    done: date | None
    share: Share

    def to_json(self) -> Json:
        days, type, words, source, event = self.share
        return {
            "version": self.version,
            "days": days,
            "type": type,
            "cause": words,
            "event": event,
            "source": source,
            "done": self.done and self.done.isoformat(),
        }


class Withdrawal(NamedTuple):
    """An event that was taken back, which counts as one cause with all that it set off."""

    key: tuple[str, str]
    retraction: str
    versions: frozenset[int]  # those that it, or its retraction, made alone, and their searches
    whole: bool = False  # whether each of the two made a version alone
    replaced_by: Share | None = None  # the real report of an event that was accepted beforehand
    upstream: str | None = None  # the linked plan, if the event is not of this one
    moves: frozenset[str] = frozenset()  # the ids of the `link.moved` that the two then sent


class NetCause(NamedTuple):
    """All the days that a well owes to one cause."""

    days: int
    type: ShareType
    words: str
    event: str | None
    versions: tuple[int, ...]

    def to_json(self) -> Json:
        named = {"cause": self.words, "event": self.event, "versions": list(self.versions)}
        return {"days": self.days, "type": self.type, **named}

    def cited(self) -> str:
        if not self.versions:
            return self.words
        *most, last = self.versions
        if len(self.versions) > _VERSIONS_NAMED:
            return f"{self.words}, in {len(self.versions):,} versions"
        numbers = f"s {', '.join(map(str, most))} and {last}" if most else f" {last}"
        return f"{self.words}, in version{numbers}"


_Group = tuple[int, object, list[Posting]]  # the days of one cause, its key and its rows


@dataclass(frozen=True)
class Ledger:
    """One well's postings, oldest first. Those with no days mark a date that came or went."""

    well: str
    postings: Sequence[Posting] = ()
    withdrawals: Sequence[Withdrawal] = field(default=(), repr=False)

    @classmethod
    def balanced(
        cls,
        well: str,
        postings: Iterable[Posting],
        end: tuple[int, date | None],
        withdrawals: Sequence[Withdrawal] = (),
    ) -> "Ledger":
        """The ledger up to a version and the well's date in it, whichever versions are missing."""
        return cls(well, list(_balanced(postings, *end)), withdrawals)

    @property
    def rows(self) -> list[Posting]:
        return [posting for posting in self.postings if posting.share.days]

    @property
    def first(self) -> Posting | None:
        """The posting that gave the well its first date."""
        return self.postings[0] if self.postings else None

    @cached_property
    def dates(self) -> dict[int, date | None]:
        """The well's date in each version that has a posting."""
        return {posting.version: posting.done for posting in self.postings}

    @cached_property
    def slip(self) -> int:
        """From its first date to its last one."""
        return sum(posting.share.days for posting in self.postings)

    @property
    def causes(self) -> list[NetCause]:
        """The largest first, losses before gains. Causes that came to nothing are left out."""
        return _in_order(self._by_cause)

    @cached_property
    def _by_cause(self) -> list[_Group]:
        """By size alone."""
        withdrawn: dict[object, Withdrawal] = {}
        for one in self.withdrawals:
            withdrawn |= dict.fromkeys((one.key, one.retraction, *one.versions, *one.moves), one)
            if real := one.replaced_by:
                withdrawn[real.source, real.event] = one
        groups: dict[object, list[Posting]] = defaultdict(list)
        for row in _without_rolled_back(self._since_fresh_start()):
            _, type, words, source, event = row.share
            if type == "search":
                key: object = withdrawn.get(row.version, type)
            elif event:
                key = withdrawn.get((source, event)) or withdrawn.get(event) or (source, event)
            else:
                key = type if type in _TOGETHER else (words, row.version)
            groups[key].append(row)
        sums = ((sum([row.share.days for row in own]), key, own) for key, own in groups.items())
        return sorted((group for group in sums if group[0]), key=lambda group: -abs(group[0]))

    def _since_fresh_start(self) -> list[Posting]:
        """A load that puts the well back on its first date settles all that came before."""
        rows, first = self.rows, self.first and self.first.done
        fresh = (
            n for n, row in enumerate(rows, 1) if (row.share.type, row.done) == ("load", first)
        )
        return rows[max(fresh, default=0) :]

    @property
    def largest(self) -> list[NetCause]:
        """The few largest causes, and then the rest as one, so that they add up to the slip."""
        if len(self._by_cause) <= _CAUSES_NAMED + 1:
            return self.causes
        named = _in_order(self._by_cause[:_CAUSES_NAMED])
        rest = self.slip - sum(cause.days for cause in named)
        words = f"{len(self._by_cause) - len(named):,} smaller causes"
        return [*named, NetCause(rest, "other", words, None, ())]

    def headline(self, today: date) -> str:
        """Its slip in words. Empty if it never had a date."""
        if not (self.first and self.first.done):
            return ""
        first = f"version {self.first.version} had it on {short_day(self.first.done, today)}"
        if not self.slip:
            return f"It has not slipped since {first}"
        verb = "lost" if self.slip > 0 else "gained"
        return f"It has {verb} {count_days(abs(self.slip))} since {first}"

    def to_json(self) -> Json:
        first = self.first
        return {
            "first_version": first and first.version,
            "first_done": first and first.done and first.done.isoformat(),
            "slip": self.slip,
            "causes": [cause.to_json() for cause in self.causes],
            "ledger": [row.to_json() for row in self.rows],
        }


def signed_days(days: int) -> str:
    return ("+" if days > 0 else "-" if days else "") + count_days(abs(days))


def well_dates(timeline: Timeline) -> dict[str, date]:
    return {well: last_day(end) for well, end in timeline.well_ends.items()}


def postings_of(
    version: int,
    before: WellDates,
    after: WellDates,
    known: Attribution | None,
    rest: Share,
    scenario: str | None = None,
) -> Iterator[tuple[str, Posting]]:
    """One version's postings by well. The days that no event and no search explain go to `rest`."""
    known = known or Attribution({}, {})
    search = "the search of a full replan" if known.full else "the search"
    search = f"the search, accepted as scenario {scenario}" if scenario else search
    for well in {**after, **before}:
        was, now, own = before.get(well), after.get(well), known.events.get(well, [])
        if was and now:
            own = [*own, Share((now - known.shifted.get(well, now)).days, "search", search)]
            own = [rest._replace(days=(now - was).days - sum(share.days for share in own)), *own]
            yield from ((well, Posting(version, was, now, share)) for share in own if share.days)
        else:
            yield well, Posting(version, was, now, next(iter(own), rest)._replace(days=0))


def _balanced(postings: Iterable[Posting], number: int, done: date | None) -> Iterator[Posting]:
    last: date | None = None  # the last date that it had
    seen = 0
    for posting in postings:
        version, before, after, share = posting
        if version == seen or before == last:
            yield posting
        elif before:
            yield from (_gap(version - 1, last, before), posting)
        else:  # it had no date for a while
            days = (after - last).days if after and last else 0
            yield posting._replace(share=share._replace(days=days))
        seen, last = version, after or before
    if done and done != last:
        yield _gap(number, last, done)


def _gap(version: int, last: date | None, done: date) -> Posting:
    words = "versions that are not worked out yet, or are damaged"
    return Posting(version, last, done, Share((done - last).days if last else 0, "other", words))


def _in_order(groups: Iterable[_Group]) -> list[NetCause]:
    return sorted((_net(*group) for group in groups), key=lambda cause: cause.days < 0)


def _without_rolled_back(rows: Iterable[Posting]) -> list[Posting]:
    """A rollback that only takes back what the last searches did is no cause, and nor are they."""
    kept: list[Posting] = []
    for row in rows:
        kept.append(row)
        if row.share.type == "rollback":
            latest = [one for one in reversed(kept) if one.share.type in ("search", "rollback")]
            sums = list(accumulate(one.share.days for one in latest))
            if 0 in sums:
                gone = set(latest[: sums.index(0) + 1])
                kept = [one for one in kept if one not in gone]
    return kept


def _net(days: int, key: object, rows: Sequence[Posting]) -> NetCause:
    _, type, words, _, event = rows[0].share
    versions = tuple(dict.fromkeys(row.version for row in rows))
    if isinstance(key, Withdrawal) and key.replaced_by:
        _, type, words, _, event = key.replaced_by
    elif isinstance(key, Withdrawal):
        type, event = "event", key.key[1]
        whose = f" of {key.upstream}" if key.upstream else ""
        words = f"what is left of event {event}{whose}, which was taken back"
    elif len({row.share.words for row in rows}) > 1 or (type == "search" and versions[1:]):
        words = _TOGETHER.get(type, words)
    return NetCause(days, type, words, event, versions)
