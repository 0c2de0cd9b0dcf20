"""The format of a campaign plan."""

from functools import cache
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    SerializationInfo,
    SerializerFunctionWrapHandler,
    TypeAdapter,
    field_serializer,
    model_validator,
)

from models import limits
from models.fields import Amount, Day, Days, Duration, Flag, Id, Model, SignedDays
from models.plan import Activity, Plan, Rules, Vessel, Well

Objective = Literal["makespan", "vessel_days", "completion", "well_delay", "oil_loss", "production"]

LinkEnd = Literal["start", "end"]

_FARTHEST_KM = 100_000


def _shaped(length: int, form: str) -> BeforeValidator:
    def require(value: object) -> object:
        if not isinstance(value, list | tuple) or len(value) != length:
            raise ValueError(f"must be {form}")
        return value

    return BeforeValidator(require)


Km = Annotated[float, Field(strict=True, ge=-_FARTHEST_KM, le=_FARTHEST_KM, allow_inf_nan=False)]
Position = Annotated[tuple[Km, Km], _shaped(2, "[x, y], in km")]
Trip = Annotated[tuple[Id, Id, Days], _shaped(3, "[well, well, days]")]
DaysByVessel = Annotated[dict[Id, Duration], Field(min_length=1)]


@cache
def _days_reader(by_vessel: bool) -> TypeAdapter[Any]:
    return TypeAdapter(DaysByVessel if by_vessel else Days)


def _read_days(value: object) -> object:
    """Choose the form first, so that a mistake gets one message and not one for each form."""
    return _days_reader(isinstance(value, dict)).validate_python(value)


class CampaignRules(Rules):
    """A campaign's objective and its table of travel."""

    objective: Objective = "makespan"
    production_until: Day | None = None
    travel: tuple[Trip, ...] = ()

    @model_validator(mode="after")
    def _production_has_an_end(self) -> Self:
        if self.objective == "production" and not self.production_until:
            raise ValueError("the objective production needs production_until, its last day")
        return self


class CampaignVessel(Vessel):
    """A rig or a boat that goes from well to well."""

    position: Position | None = None
    speed: Annotated[Amount, Field(gt=0)] | None = None
    days: dict[Id, Duration] | None = None
    max_depth: Amount | None = None


class CampaignWell(Well):
    """A well with its place and its water depth."""

    position: Position | None = None
    depth: Amount | None = None


class After(Model):
    """A link: the activity starts, or ends, at least `lag` days after another's end or start."""

    activity: Id
    lag: SignedDays = 0  # a negative one is a lead
    from_: LinkEnd = Field("end", alias="from")
    to: LinkEnd = "start"
    same_vessel: Flag = False


def _read_link(value: object) -> object:
    return {"activity": value} if isinstance(value, str) else value


class CampaignActivity(Activity):
    """One job on one vessel, a milestone, or work that needs no vessel."""

    days: Annotated[int | dict[str, int], BeforeValidator(_read_days)] | None = None
    type_delay: SignedDays | None = Field(
        None,
        description="Set by a delay: any other vessel takes its days for the type, plus this.",
    )
    extra_days: SignedDays | None = Field(
        None, description="Set by a delay that would leave a vessel under a day: added on each."
    )
    position: Position | None = None
    latest_start: Day | None = None
    opens_well: Flag = False
    after: tuple[
        Annotated[After, BeforeValidator(_read_link, json_schema_input_type=str | After)], ...
    ] = ()
    needs_vessel: Flag = Field(
        True, description="No for work such as a permit, which takes its days but no vessel."
    )

    @property
    def is_off_vessel(self) -> bool:
        """Whether it is a milestone, which has 0 days, or other work that needs no vessel."""
        return self.days == 0 or not self.needs_vessel

    @property
    def would_lie_in_the_past(self) -> bool:
        return not (self.needs_vessel or self.release or self.finished_on) and bool(self.days)

    @property
    def fixed_days(self) -> int:
        """The days of an activity that is off any vessel."""
        return self.days if isinstance(self.days, int) else 0

    @field_serializer("after", mode="wrap")
    def _write_links(
        self, links: object, write: SerializerFunctionWrapHandler, _: SerializationInfo
    ) -> Any:
        """A link that says nothing else is written as its id."""
        return [link["activity"] if len(link) == 1 else link for link in write(links)]


class Halt(Model):
    """Where a vessel lies that lost its next work on the way there, and has no other."""

    vessel: Id
    after: Id | None = None  # its last work, from which it set out
    days: Days  # that it had sailed towards the well or the position
    well: Id | None = None
    position: Position | None = None


class CampaignPlan(Plan):
    """A plan for rigs, whose days count from `start`."""

    vessel_type: ClassVar[type[Vessel]] = CampaignVessel
    well_type: ClassVar[type[Well]] = CampaignWell
    activity_type: ClassVar[type[Activity]] = CampaignActivity

    kind: Literal["campaign"] = "campaign"
    start: Day
    data_date: Day | None = None  # progress is reported up to the day before
    rules: CampaignRules = Field(default_factory=CampaignRules)
    vessels: tuple[CampaignVessel, ...] = Field(min_length=1, max_length=limits.VESSELS)
    wells: tuple[CampaignWell, ...] = Field((), max_length=limits.ACTIVITIES)
    activities: tuple[CampaignActivity, ...] = Field(max_length=limits.ACTIVITIES)
    halts: tuple[Halt, ...] = Field((), exclude_if=lambda halts: not halts)

    def without(self, name: str) -> Self:
        """Work that waited for the activity waits for all that it waited for."""
        gone = next(activity for activity in self.activities if activity.id == name)
        plan = super().without(name)
        return plan.but(activities=tuple(_inheriting(one, gone) for one in plan.activities))

    def waiting(self, activity: Activity, name: str) -> Activity:
        assert isinstance(activity, CampaignActivity)
        return activity.but(after=(*activity.after, After.model_validate({"activity": name})))

    def splitting(self, whole: Activity, done: Activity) -> Self:
        """The part takes over all that concerns the activity's start and its first vessel."""
        assert isinstance(whole, CampaignActivity)
        activities = []
        for one in self.activities:
            links = tuple(
                link.but(activity=done.id)
                if (link.activity, link.from_) == (whole.id, "start")
                else link
                for link in one.after
            )
            if one is whole:
                untied = (
                    link.but(same_vessel=False) if link.same_vessel else link for link in links
                )
                one = (
                    one.but(after=tuple(untied), latest_start=None)
                    if links or one.latest_start
                    else one
                )
            activities.append(
                one.but(after=links) if one.id != whole.id and links != one.after else one
            )
        starts = tuple(link for link in whole.after if link.to == "start")
        return self.but(
            activities=(*activities, done.but(after=starts, extra_days=None, type_delay=None))
        )


def _inheriting(activity: CampaignActivity, gone: CampaignActivity) -> CampaignActivity:
    """The activity with each link to one that is gone replaced by that one's own links."""
    lost = [link for link in activity.after if link.activity == gone.id]
    if not lost:
        return activity
    links = [link for link in activity.after if link.activity != gone.id]
    for link in lost:
        for earlier in gone.after:
            keys = {
                "lag": max(-limits.DAYS, min(earlier.lag + link.lag, limits.DAYS)),
                "from": earlier.from_,
                "to": link.to,
                "same_vessel": earlier.same_vessel and link.same_vessel,
            }
            passed = After.model_validate({"activity": earlier.activity, **keys})
            stated = passed.model_dump(by_alias=True, exclude_defaults=True)
            if all(passed.model_dump() != other.model_dump() for other in links):
                links.append(After.model_validate(stated))
    activity = activity.but(after=tuple(links))
    if gone.release_after and not activity.release_after:
        return activity.but(release_after=gone.release_after, linked_release=gone.linked_release)
    return activity
