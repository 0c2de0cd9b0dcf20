"""The route that forecasts a version, as `tieback risk` does."""

import threading
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Response

from daemon.web.access.rules import needs
from daemon.web.api import openapi
from daemon.web.api.routes import Number
from daemon.web.backend import PlanName, Service
from models.fields import Day
from models.forecast import Forecast
from models.store import versions
from models.users import Role

_MOST_SAMPLES = 100_000

# Requests take turns, so that they can tie up neither the workers nor the server's threads.
_slots = threading.Semaphore(8)

router = APIRouter(prefix="/api/v1", responses=openapi.PROBLEMS)


@router.get("/plans/{name}/versions/{number}/risk", response_model=Forecast)
@needs(Role.VIEWER)
def risk(
    service: Service,
    name: PlanName,
    number: Number,
    as_of: Annotated[Day | None, Query(description="Default: the version's own.")] = None,
    samples: Annotated[
        int | None, Query(ge=1, le=_MOST_SAMPLES, description="Default: 10,000.")
    ] = None,
    seed: Annotated[int, Query(ge=0, le=2**32)] = 0,
) -> Response:
    """Each well's P10, P50 and P90, if nothing is reshuffled. It may wait for a worker."""
    with service.database.read() as session:
        version = versions.get_version(session, name, None if number == "newest" else number)
    if not _slots.acquire(blocking=False):
        detail = "other forecasts are waiting; try again in a few seconds"
        raise HTTPException(429, detail, {"Retry-After": "2"})
    try:
        found = service.forecaster.of(version, as_of, samples, seed)
    finally:
        _slots.release()
    return Response(found.model_dump_json(), media_type="application/json")
