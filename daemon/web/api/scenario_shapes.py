"""The bodies and answers of the routes for scenarios."""

from datetime import date, datetime
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from daemon.web.api import responses
from models.explain.impact import Impact
from models.explain.savings import Savings
from models.fields import Json, Text
from models.forecast import Chances
from models.store.scenarios import LinkedPlan, Option, Origin


class _Body(BaseModel):
    model_config = ConfigDict(extra="forbid")


class NewScenario(_Body):
    """Events to try, and the name under which to keep the result."""

    name: Text
    events: list[Json] = Field(min_length=1)
    note: Text | None = None


class NewOptions(_Body):
    """Events to find options for, or none for the plan as it is."""

    name: Text | None = Field(None, description="What their names begin with.")
    events: list[Json] = []
    note: Text | None = None


class Decision(_Body):
    """With `id`, it is refused if the scenario was worked out again since that was read."""

    id: Text | None = None
    note: Text | None = None


class ScenarioEvent(responses.EventOutcome):
    """An event of a scenario, and what would become of it."""

    type: str
    data: Any


class Scenario(BaseModel):
    """A version that is worked out and kept, but not published."""

    plan: str
    name: str
    id: str = Field(description="New each time that it is worked out.")
    origin: Origin = Field(description="`approval` is a reshuffle that waits for a planner.")
    option: Option | None
    created_at: datetime
    author: str | None
    note: str | None
    from_: int = Field(alias="from", description="The version on which it was worked out.")
    as_of: date
    stale: bool
    stale_reason: str | None
    summary: str
    events: list[ScenarioEvent]
    score: responses.Scores
    savings: Savings | None
    degraded: bool
    impact: Impact
    linked: list[LinkedPlan]
    risk: Chances | None = Field(description="In the same worlds for all; null with no worker.")


class WholeScenario(Scenario, responses.Diff):
    """A scenario with its plan, and with all that it would change."""

    document: Json = Field(description="See /api/v1/schemas/plan.json.")


def body_of(model: type[BaseModel], *, required: bool = True) -> Json:
    schema = model.model_json_schema()
    if events := schema["properties"].get("events"):
        events["items"] = {"$ref": "#/components/schemas/TrialEvent"}
    return {
        "requestBody": {"required": required, "content": {"application/json": {"schema": schema}}}
    }
