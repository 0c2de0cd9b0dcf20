"""What every kind of plan has: a fleet, its work and a schedule."""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from models import limits
from models.errors import InputError, quote, unknown
from models.fields import Amount, Day, Days, Flag, Id, Json, Model, Text, Weight
from models.uncertainty import (
    DayRange,
    PerYear,
    Quantiles,
    RangeDays,
    Uncertainty,
    require_rising,
)

FORMAT = 1


class Outage(Model):
    """Days on which a vessel does no work."""

    from_: Day = Field(alias="from")
    until: Day
    id: Id | None = None
    reason: Text | None = None
    planned: Flag = False

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        require_order(self.from_, self.until)
        return self


class Vessel(Model):
    """A vessel, its contract and its outages."""

    id: Id
    family: Id | None = None
    from_: Day | None = Field(None, alias="from")
    until: Day | None = None
    outages: tuple[Outage, ...] = ()
    day_rate: Amount | None = None
    breakdowns_per_year: PerYear | None = Field(
        None, description="How often it breaks down. Empty: as the rules say."
    )
    breakdown_days: DayRange | None = Field(
        None, description="How long that lasts: [fewest, most]. Empty: as the rules say."
    )

    @model_validator(mode="after")
    def _contract_ends_after_it_starts(self) -> Self:
        require_order(self.from_, self.until)
        return self


class Well(Model):
    """A well, and the day by which it is to be done."""

    id: Id
    type: Literal["producer", "injector"] = "producer"
    due: Day | None = None
    weight: Weight = 1
    critical: Flag | None = None
    rate: Amount | None = None

    @property
    def is_critical(self) -> bool:
        return self.type == "producer" if self.critical is None else self.critical


class Link(Model):
    """An activity of another plan that must end first."""

    plan: Id
    activity: Id
    lag: Days = 0


class Activity(Model):
    """A piece of work for one vessel."""

    id: Id
    type: Id | None = None
    well: Id | None = None
    release: Day | None = None
    deadline: Day | None = None
    vessels: Annotated[tuple[Id, ...], Field(min_length=1)] | None = None
    family: Id | None = None
    finished_on: Day | None = None
    release_after: Link | None = None
    linked_release: Day | None = None
    remaining_days: Days | None = Field(
        None, description="The days of work that it was reported to have left, once begun."
    )
    progress_on: Day | None = Field(None, description="The first of those days.")
    days_p10: RangeDays | None = None
    days_p50: RangeDays | None = None
    days_p90: RangeDays | None = None

    @model_validator(mode="after")
    def _progress_has_its_day(self) -> Self:
        if (self.remaining_days is None) != (self.progress_on is None):
            raise ValueError("remaining_days and progress_on go together; give both or neither")
        return self

    @model_validator(mode="after")
    def _range_rises(self) -> Self:
        if self.days_p10 or self.days_p50:
            require_rising("days", self.days_range)
        return self

    @property
    def days_range(self) -> Quantiles:
        return self.days_p10, self.days_p50, self.days_p90

    @property
    def would_lie_in_the_past(self) -> bool:
        """Whether nothing would keep it, as new work, from days that are over."""
        return False

    @property
    def is_reported(self) -> bool:
        """Whether its finish or its progress is a fact."""
        return bool(self.finished_on or self.progress_on)

    @property
    def released_on(self) -> Day | None:
        """The release that holds: an early rig never overrides late material."""
        return max(filter(None, (self.release, self.linked_release)), default=None)


class Entry(Model):
    """One line of a schedule: work that a vessel does in one go."""

    vessel: Id
    start: Day
    end: Day | None = None
    setup_days: Days | None = None
    activities: tuple[Id, ...] = Field(min_length=1)
    pinned: Day | None = None
    started: Flag | None = None
    assumed_done: Flag | None = Field(
        None, description="Set by Tieback: it counts as over on its end, whatever its days say."
    )
    sails_on: Day | None = Field(
        None, description="Set by Tieback: the day on which an idle rig can leave for it."
    )

    @field_validator("pinned", mode="before", json_schema_input_type=bool | Day | None)
    @classmethod
    def _pin_to_start(cls, value: object, info: ValidationInfo) -> object:
        if isinstance(value, bool):
            return info.data.get("start") if value else None
        return value


class Displaced(Model):
    """An entry as the schedule had it, before a report moved it or had it planned again."""

    vessel: Id
    start: Day
    end: Day
    setup_days: Days | None = None
    activities: tuple[Id, ...] = Field(min_length=1)
    cutoff: Day  # from this day on the schedule said otherwise
    changed_on: Day  # the last as-of day on which a report moved it
    moved_to: Day | None = None  # its start, if it is still in the past
    moved_from: Day | None = None  # where earlier reports had put it, when that day began
    long_done: tuple[Id, ...] = ()  # its activities that were done for good by then
    assumed_done: Flag = False
    abort: Id | None = None  # the outage that took its remaining work off


class Rules(Model):
    """The settings of a plan that every kind has."""

    move_cost: Weight = 0
    steadiness: Weight | None = Field(
        None, description="Scales the charges for change: 1 is usual, and 0 makes change free."
    )
    approval: Flag = Field(
        False, description="Yes: events only shift work, and each reshuffle waits for a planner."
    )
    uncertainty: Uncertainty | None = None  # stating it, even as the defaults, changes the search


class Plan(Model):
    """A kind narrows these fields, and names the types that events must send."""

    vessel_type: ClassVar[type[Vessel]]
    well_type: ClassVar[type[Well]]
    activity_type: ClassVar[type[Activity]]

    format: Literal[1] = 1
    name: Id
    kind: str
    # The stored version that a file was exported from. It is no fact, so no dump has it.
    exported_version: int | None = Field(None, strict=True, ge=1, le=2**31, exclude=True)
    rules: Rules = Field(default_factory=Rules)
    vessels: tuple[Vessel, ...] = Field(min_length=1, max_length=limits.VESSELS)
    wells: tuple[Well, ...] = Field((), max_length=limits.ACTIVITIES)
    activities: tuple[Activity, ...] = Field(max_length=limits.ACTIVITIES)
    schedule: tuple[Entry, ...] = Field((), max_length=limits.ACTIVITIES)
    baseline: tuple[Entry, ...] = Field((), max_length=limits.ACTIVITIES)
    displaced: tuple[Displaced, ...] = Field((), max_length=limits.ACTIVITIES)

    def to_json(self) -> Json:
        keys = {key: one for key, one in super().to_json().items() if one or key != "displaced"}
        return {"format": self.format, "name": self.name, "kind": self.kind, **keys}

    def agreed_entries(self) -> tuple[Entry, ...]:
        """The baseline if the plan states one, even an empty one, and else the schedule."""
        return self.baseline if "baseline" in self.model_fields_set else self.schedule

    def entries_by_vessel(self) -> dict[str, list[Entry]]:
        """Each vessel's entries in order of start. Equal starts keep the order of the list."""
        entries: dict[str, list[Entry]] = {vessel.id: [] for vessel in self.vessels}
        for entry in sorted(self.schedule, key=lambda entry: entry.start):
            entries[entry.vessel].append(entry)
        return entries

    def awaited_plans(self) -> set[str]:
        return {one.release_after.plan for one in self.activities if one.release_after}

    def unscheduling(self, names: Collection[str]) -> Self:
        """The plan with these activities off the schedule. An entry left empty goes too."""
        off = set(names)
        entries = (
            entry
            if off.isdisjoint(entry.activities)
            else entry.but(activities=tuple(a for a in entry.activities if a not in off))
            for entry in self.schedule
        )
        return self.but(schedule=tuple(entry for entry in entries if entry.activities))

    def without(self, name: str) -> Self:
        """The plan with no such activity."""
        activities = tuple(activity for activity in self.activities if activity.id != name)
        return self.unscheduling({name}).but(activities=activities)

    def waiting(self, activity: Activity, name: str) -> Activity:
        """The activity with a link to the end of another."""
        raise InputError(
            f"data.before: a {self.kind} plan has no links between its activities; "
            f"give {activity.id} a release instead"
        )

    def splitting(self, whole: Activity, done: Activity) -> Self:
        """The plan with the part of an activity that is done as an activity of its own."""
        return self.but(activities=(*self.activities, done))

    def same_as(self, other: "Plan") -> bool:
        """Whether no fact and no date differs."""
        # The dates nearly always differ, and are far quicker to compare.
        return self._ends() == other._ends() and self._content() == other._content()

    def _ends(self) -> dict[tuple[str, ...], Day | None]:
        return {entry.activities: entry.end for entry in self.schedule}

    def _content(self) -> Json:
        entries = [entry for own in self.entries_by_vessel().values() for entry in own]
        return self.but(schedule=tuple(entries), displaced=()).model_dump()

    def name_problems(self) -> Iterator[str]:
        """Repeated ids, and names that point at nothing."""
        for key in ("vessels", "wells", "activities"):
            counts = Counter(item.id for item in getattr(self, key))
            for name in (name for name, count in counts.items() if count > 1):
                yield f"{key}: the id {quote(name)} is used twice; give each its own"
        names = Names(self)
        for index, activity in enumerate(self.activities):
            yield from names.problems_of(activity, f"activities[{index}] ({activity.id})")
        vessels, unseen = names.known["vessel"], set(names.known["activity"])
        for index, entry in enumerate(self.schedule):
            if entry.vessel not in vessels:
                yield from names.check("vessel", entry.vessel, f"schedule[{index}].vessel")
            for name in entry.activities:
                if name in unseen:
                    unseen.remove(name)
                    continue
                at = f"schedule[{index}].activities"
                yield from names.check("activity", name, at)
                if name in names.known["activity"]:
                    yield f"{at}: {quote(name)} is scheduled twice; keep it in one entry"
        # A baseline may name activities that have since been cancelled.
        for index, entry in enumerate(self.baseline):
            yield from names.check("vessel", entry.vessel, f"baseline[{index}].vessel")
        for index, row in enumerate(
            self.rules.uncertainty.durations if self.rules.uncertainty else ()
        ):
            at = f"rules.uncertainty.durations[{index}].vessel"
            yield from names.check("vessel", row.vessel, at)


class Names:
    """The ids that a plan defines."""

    _MOST_HINTS = 20  # finding the nearest name is slow in a large plan

    def __init__(self, plan: Plan) -> None:
        self._plan = plan.name
        self._hints = 0
        self.known = {
            "vessel": {vessel.id for vessel in plan.vessels},
            "family": {vessel.family for vessel in plan.vessels if vessel.family},
            "well": {well.id for well in plan.wells},
            "activity": {activity.id for activity in plan.activities},
        }

    def check(self, what: str, name: str | None, at: str) -> Iterator[str]:
        if name is not None and name not in self.known[what]:
            self._hints += 1
            if self._hints > self._MOST_HINTS:
                yield f"{at}: unknown {what} {quote(name)}"
            else:
                yield f"{at}: {unknown(what, name, self.known[what])}"

    def problems_of(self, activity: Activity, at: str) -> Iterator[str]:
        if activity.well not in self.known["well"]:
            yield from self.check("well", activity.well, f"{at}.well")
        if activity.family is not None:
            yield from self.check("family", activity.family, f"{at}.family")
        if activity.release_after and activity.release_after.plan == self._plan:
            yield f"{at}.release_after.plan: a plan cannot wait on itself; name another plan"
        for vessel in activity.vessels or ():
            yield from self.check("vessel", vessel, f"{at}.vessels")


def require_order(first: Day | None, last: Day | None) -> None:
    if first and last and last < first:
        raise ValueError(f"until ({last}) is before from ({first}); until is the last day")
