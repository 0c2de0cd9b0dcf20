"""Gives scenarios their chances of being on time."""

from collections.abc import Sequence

import structlog

from daemon.forecasting.jobs import NoForecastError, forecast_with_workers
from models.errors import InputError
from models.forecast import Chances, Forecast
from models.store import forecasts
from models.store.database import Database
from models.store.scenarios import Unsaved
from models.store.versions import get_version
from workers.risk.job import ForecastInput
from workers.transport import Transport

_SAMPLES = 2000  # all scenarios meet the same worlds, so few are enough to tell them apart
_PATIENCE = 15.0

log = structlog.get_logger()


def with_chances(
    database: Database, transport: Transport, unsaved: Sequence[Unsaved]
) -> list[Unsaved]:
    """They are scenarios of one plan. If no worker answers, they go without."""
    name = unsaved[0].scenario.plan
    with database.read() as session:
        upstream = forecasts.linked_versions(session, get_version(session, name))
        linked = [forecasts.packed_plan(session, version) for version in upstream]
    inputs = [
        ForecastInput(
            plan=one.document,
            linked=linked,
            as_of=one.scenario.as_of,
            horizon_days=one.scenario.horizon.days,
            samples=_SAMPLES,
        )
        for one in unsaved
    ]
    try:
        packed = forecast_with_workers(transport, inputs, _PATIENCE, is_awaited=True)
    except (NoForecastError, InputError) as error:
        log.debug("no chances", plan=name, reason=str(error))
        return list(unsaved)
    chances = (Chances.of(Forecast.unpack(body)) for body in packed)
    return [
        Unsaved(one.scenario.model_copy(update={"risk": risk}), one.document)
        for one, risk in zip(unsaved, chances, strict=True)
    ]
