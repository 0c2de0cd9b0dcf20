"""The console's pages of one well and of one vessel, and the lists that lead to them."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from daemon.chart import curve
from daemon.chart.well_dates import well_dates
from daemon.web.access.rules import needs
from daemon.web.api.paging import LARGEST
from daemon.web.backend import PlanName, Service, VesselName, WellName
from daemon.web.console.export import orders_html
from daemon.web.console.names import Names
from daemon.web.console.responses import page
from daemon.web.downloads import attachment
from models.explain import ledger
from models.explain.vessel_orders import steps_of
from models.registry import kind_of
from models.store.versions import get_plan, get_version, plan_row, versions_numbered
from models.store.vessel_account import vessel_account
from models.store.well_account import well_account
from models.users import Role

_VERSIONS_IN_PAGE = 40

Number = Annotated[int | None, Query(ge=1, le=LARGEST)]

router = APIRouter(prefix="/plans/{name}")


@router.get("/wells")
@needs(Role.VIEWER)
def wells_page(request: Request, service: Service, name: PlanName) -> Response:
    with service.database.read() as session:
        version = get_version(session, name)
        plan, forecast = get_plan(session, version), service.forecaster.if_ready(session, version)
    dates = ledger.well_dates(kind_of(plan).timeline(plan, version.horizon))
    values = {"version": version, "wells": plan.wells, "dates": dates, "names": Names.of(plan)}
    return page(request, "wells.html", name=name, forecast=forecast, **values)


@router.get("/wells/{well}")
@needs(Role.VIEWER)
def well_page(
    request: Request,
    service: Service,
    name: PlanName,
    well: WellName,
    version: Number = None,
    before: Number = None,
) -> Response:
    """The ledger is shown from its newest row before version `before`."""
    service.catch_up_ledgers(name)
    with service.database.read() as session:
        account, newest = well_account(session, name, well, version), plan_row(session, name).newest
        rows = [row for row in account.ledger.rows if row.version < (before or LARGEST)]
        numbers = sorted({row.version for row in rows})[-_VERSIONS_IN_PAGE:]
        versions = versions_numbered(session, name, numbers)
        forecast = service.forecaster.if_ready(session, account.version)
    own = forecast.by_well.get(well) if forecast else None
    shown, points = account.version, list(account.dates)
    if points and points[-1].version < shown.number:
        points.append(points[-1]._replace(version=shown.number, as_of=shown.as_of))
    values = {
        "account": account,
        "newest": newest,
        "forecast": forecast,
        "dates": own,
        "curve": curve.as_svg(own, service.settings.current_day())
        if own and own.p10 < own.p90
        else None,
        "versions": versions,
        "rows": [row for row in rows if row.version >= numbers[0]],
        "earlier": [row for row in rows if row.version < numbers[0]],
        "later": account.ledger.rows[len(rows) :],
        "chart": well_dates(points, account.well.due, service.settings.current_day()),
        "names": Names.of(account.plan, shown.number if shown.number < newest else None),
    }
    return page(request, "well.html", name=name, **values)


@router.get("/vessels")
@needs(Role.VIEWER)
def vessels_page(request: Request, service: Service, name: PlanName) -> Response:
    with service.database.read() as session:
        version = get_version(session, name)
        plan = get_plan(session, version)
    timeline = kind_of(plan).timeline(plan, version.horizon)
    steps = steps_of(plan, timeline, timeline.lanes)
    ahead = {own: [step for step in steps[own] if step.status != "done"] for own in steps}
    values = {"version": version, "vessels": plan.vessels, "ahead": ahead, "names": Names.of(plan)}
    return page(request, "vessels.html", name=name, **values)


@router.get("/vessels/{vessel}")
@needs(Role.VIEWER)
def vessel_page(
    request: Request,
    service: Service,
    name: PlanName,
    vessel: VesselName,
    version: Number = None,
    since: Number = None,
    download: bool = False,
) -> Response:
    service.catch_up_ledgers(name)
    with service.database.read() as session:
        account = vessel_account(session, name, vessel, version, since)
        number, newest = account.version.number, plan_row(session, name).newest
    if download:
        stem = f"{name}-{vessel}-v{number}"
        return attachment(orders_html(account), stem, "html")
    names = Names.of(account.plan, number if number < newest else None)
    return page(request, "vessel.html", name=name, account=account, newest=newest, names=names)
