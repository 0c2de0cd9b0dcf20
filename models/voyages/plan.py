"""The format of a voyages plan."""

from typing import TYPE_CHECKING, Any, ClassVar, Literal

from pydantic import Field, create_model

from models import limits
from models.fields import Amount, Days, Duration, Id, Model, Weight
from models.plan import Activity, Plan, Rules, Vessel, Well
from models.voyages.terms import TERMS, Objective, Prices, Term

ActivityType = Literal["line", "manifold", "maintenance"]


class SetupDays(Model):
    """The days of loading that begin a voyage, by what it carries."""

    line: Days = 6
    manifold: Days = 4
    mixed: Days = 9


class _Weights(Model):
    def prices(self, objective: Objective) -> Prices:
        return {
            term.name: getattr(self, term.weight_key) if objective in term.objectives else 0
            for term in TERMS
        }


def _weight_field(term: Term) -> Any:
    title = f"{term.weight_key.replace('_', ' ')} weight"
    return Weight, Field(term.weight, title=title, description=term.note)


if TYPE_CHECKING:
    Weights = _Weights
else:
    Weights = create_model(
        "Weights",
        __base__=_Weights,
        __doc__="The weight of each term of the score.",
        **{term.weight_key: _weight_field(term) for term in TERMS},
    )


class VoyageRules(Rules):
    """How voyages are timed and scored."""

    objective: Objective = Field(
        "horizon", description="whole_plan counts every well, and charges for change; or horizon."
    )
    setup_days: SetupDays = Field(default_factory=SetupDays)
    return_days: Days = 1
    weights: Weights = Field(default_factory=Weights)
    move_cost: Weight = 0.1
    notice_days: Days = 0

    @property
    def prices(self) -> Prices:
        return self.weights.prices(self.objective)


class VoyageVessel(Vessel):
    """A pipe-laying vessel."""

    family: Id
    capacity: Amount = Field(100, gt=0)


class VoyageActivity(Activity):
    """A line, a manifold or maintenance."""

    type: ActivityType = "line"
    days: Duration
    load: Amount = 0


class VoyagePlan(Plan):
    """A fleet that loads at a base, sails out, connects wells and returns."""

    vessel_type: ClassVar[type[Vessel]] = VoyageVessel
    well_type: ClassVar[type[Well]] = Well
    activity_type: ClassVar[type[Activity]] = VoyageActivity

    kind: Literal["voyages"] = "voyages"
    rules: VoyageRules = Field(default_factory=VoyageRules)
    vessels: tuple[VoyageVessel, ...] = Field(min_length=1, max_length=limits.VESSELS)
    activities: tuple[VoyageActivity, ...] = Field(max_length=limits.ACTIVITIES)
