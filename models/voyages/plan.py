"""The format of a voyages plan."""

from typing import ClassVar, Literal

from pydantic import Field

from models import limits
from models.fields import Amount, Days, Duration, Id, Model, Weight
from models.plan import Activity, Plan, Rules, Vessel, Well

ActivityType = Literal["line", "manifold", "maintenance"]


class SetupDays(Model):
    line: Days = 6
    manifold: Days = 4
    mixed: Days = 9


class Weights(Model):
    well_delay: Weight = 0.6
    overrun: Weight = 0.35
    idle: Weight = 0.05


class VoyageRules(Rules):
    setup_days: SetupDays = Field(default_factory=SetupDays)
    return_days: Days = 1
    weights: Weights = Field(default_factory=Weights)
    move_cost: Weight = 0.1
    notice_days: Days = 0


class VoyageVessel(Vessel):
    family: Id
    capacity: Amount = Field(100, gt=0)


class VoyageActivity(Activity):
    type: ActivityType = "line"
    days: Duration
    load: Amount = 0


class VoyagePlan(Plan):
    vessel_type: ClassVar[type[Vessel]] = VoyageVessel
    well_type: ClassVar[type[Well]] = Well
    activity_type: ClassVar[type[Activity]] = VoyageActivity

    kind: Literal["voyages"] = "voyages"
    rules: VoyageRules = Field(default_factory=VoyageRules)
    vessels: tuple[VoyageVessel, ...] = Field(min_length=1, max_length=limits.VESSELS)
    activities: tuple[VoyageActivity, ...] = Field(max_length=limits.ACTIVITIES)
