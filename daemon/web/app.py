"""Puts the routes together."""

from functools import cache
from importlib.metadata import version
from pathlib import Path

from fastapi import Depends, FastAPI
from fastapi.staticfiles import StaticFiles

from daemon.web import errors, probes
from daemon.web.access import login
from daemon.web.access.authenticator import Authenticator
from daemon.web.access.rules import enforce_rule
from daemon.web.api import (
    account_routes,
    move_routes,
    openapi,
    plan_files,
    risk,
    routes,
    scenario_routes,
    version_stream,
)
from daemon.web.backend import Backend
from daemon.web.console import (
    account_pages,
    api_reference,
    file_pages,
    forecast_pages,
    form_pages,
    list_pages,
    move_pages,
    rollback_pages,
    scenario_pages,
    undo_pages,
    version_pages,
)
from daemon.web.middleware import AccessControl

_CONSOLE = [
    list_pages.router,
    version_pages.router,
    account_pages.router,
    form_pages.router,
    scenario_pages.router,
    move_pages.router,
    rollback_pages.router,
    undo_pages.router,
    file_pages.router,
    forecast_pages.router,
    login.router,
    api_reference.router,
]


def make_app(backend: Backend) -> FastAPI:
    # FastAPI's own documentation pages load scripts from other hosts.
    app = FastAPI(
        title="Tieback",
        summary="Event-driven rescheduling for offshore fleets",
        version=version("tieback"),
        docs_url=None,
        redoc_url=None,
        dependencies=[Depends(enforce_rule)],
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.backend = backend
    app.state.authenticator = Authenticator(backend.settings, backend.database)
    app.state.version_watch = version_stream.VersionWatch(backend.database, app.state.authenticator)
    app.include_router(version_stream.router)  # first, or `stream` would be read as a number
    app.include_router(routes.router)
    app.include_router(plan_files.router)
    app.include_router(scenario_routes.router)
    app.include_router(move_routes.router)
    app.include_router(account_routes.router)
    app.include_router(risk.router)
    app.include_router(probes.router)
    for router in _CONSOLE:
        app.include_router(router, include_in_schema=False)
    app.mount("/static", StaticFiles(directory=Path(__file__).parent / "console" / "static"))
    errors.install(app)
    app.add_middleware(AccessControl, authenticator=app.state.authenticator)
    generate = app.openapi
    app.openapi = cache(lambda: openapi.completed(generate(), app.routes))  # type: ignore[method-assign]
    return app
