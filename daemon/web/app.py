"""Puts the routes together."""

from functools import cache
from importlib.metadata import version
from pathlib import Path

from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles

from daemon.web import access, actions, api, lists, pages, probes, problems, schemas, transfers
from daemon.web.backend import Backend
from daemon.web.guard import Guard

_CONSOLE = [lists.router, pages.router, actions.router, transfers.router, access.router]


def make_app(backend: Backend) -> FastAPI:
    # FastAPI's own documentation pages load scripts from other hosts.
    app = FastAPI(
        title="Tieback",
        summary="Event-driven rescheduling for offshore fleets",
        version=version("tieback"),
        docs_url=None,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.backend = backend
    app.include_router(api.router)
    app.include_router(probes.router)
    for router in _CONSOLE:
        app.include_router(router, include_in_schema=False)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    problems.install(app)
    app.add_middleware(Guard, token=backend.settings.token)
    generate = app.openapi
    app.openapi = cache(lambda: schemas.completed(generate()))  # type: ignore[method-assign]
    return app
