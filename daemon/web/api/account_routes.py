"""The routes of one well and of one vessel."""

from datetime import date
from typing import Annotated

from fastapi import APIRouter, Query, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel

from daemon.web.access.rules import needs
from daemon.web.api import openapi, responses
from daemon.web.api.paging import LARGEST
from daemon.web.backend import PlanName, Service, VesselName, WellName
from models.explain.ledger import ShareType
from models.explain.vessel_orders import Status
from models.store.vessel_account import vessel_account
from models.store.well_account import well_account
from models.users import Role

Number = Annotated[int | None, Query(ge=1, le=LARGEST, description="Default: the newest.")]
Since = Annotated[
    int | None, Query(ge=1, le=LARGEST, description="Default: the last with other orders.")
]

router = APIRouter(prefix="/api/v1/plans/{name}", responses=openapi.PROBLEMS)


class LedgerRow(BaseModel):
    """The days that one cause cost a well in one version. Days that it gave are negative."""

    version: int
    days: int
    type: ShareType
    cause: str
    event: str | None
    source: str | None
    done: date | None


class WellDate(BaseModel):
    """A well's date from one version on."""

    version: int
    as_of: date
    done: date | None


class WellWork(BaseModel):
    """An activity of a well."""

    activity: str
    type: str | None
    vessel: str | None
    start: date | None
    end: date | None


class WellAccount(responses.Explanation):
    """A well's dates and its ledger, whose days add up to `slip`."""

    well: str
    due: date | None
    done: date | None
    first_version: int | None
    first_done: date | None
    slip: int
    causes: list[responses.NetCause]
    ledger: list[LedgerRow]
    dates: list[WellDate]
    work: list[WellWork]


class OrderStep(BaseModel):
    """One line of a vessel's orders."""

    phase: str
    start: date
    end: date
    status: Status
    message: str
    activity: str | None
    well: str | None
    remarks: list[str]


class VesselAccount(BaseModel):
    """A vessel's orders, and what has changed in them since another version."""

    plan: str
    version: int
    as_of: date
    vessel: str
    orders: list[OrderStep]
    changed_in: list[int]
    since: int | None
    facts: list[str]
    changes: list[responses.ActivityChange]


@router.get("/wells/{well}", response_model=WellAccount)
@needs(Role.VIEWER)
def get_well(service: Service, name: PlanName, well: WellName, version: Number = None) -> Response:
    """A well's date over time, the ledger of its slip, and its chain."""
    service.catch_up_ledgers(name)
    with service.database.read() as session:
        return JSONResponse(well_account(session, name, well, version).to_json())


@router.get("/vessels/{vessel}", response_model=VesselAccount)
@needs(Role.VIEWER)
def get_vessel(
    service: Service,
    name: PlanName,
    vessel: VesselName,
    version: Number = None,
    since: Since = None,
) -> Response:
    """A vessel's whole orders, and what changed for it."""
    service.catch_up_ledgers(name)
    with service.database.read() as session:
        return JSONResponse(vessel_account(session, name, vessel, version, since).to_json())
