"""Tells an open page when its version's forecast has come."""

from fastapi import APIRouter, Response
from fastapi.responses import JSONResponse

from daemon.web.access.rules import needs
from daemon.web.backend import PlanName, Service
from models.store.versions import get_version
from models.users import Role

router = APIRouter(prefix="/plans/{name}")


@router.get("/versions/{number}/forecast")
@needs(Role.VIEWER)
def forecast_state(service: Service, name: PlanName, number: int) -> Response:
    with service.database.read() as session:
        found = service.forecaster.if_ready(session, get_version(session, name, number))
    return JSONResponse({"ready": found is not None})
