"""Adds a version's forecast to its export."""

from dataclasses import replace

from sqlmodel import Session

from daemon.cli.command import cores
from daemon.cli.output import Output
from models.errors import InputError
from models.files.export import Export
from models.store import forecasts
from models.store.versions import get_version


def with_forecast(session: Session, out: Output, export: Export) -> Export:
    """The one that the workers stored, or else the same one, worked out here."""
    version = get_version(session, export.plan.name, export.version)
    if found := forecasts.stored(session, version):
        return replace(export, forecast=found)
    linked = forecasts.plans_of(session, forecasts.linked_versions(session, version))
    try:
        with out.progress("Forecasting"):
            from workers.risk.forecast import forecast

            found = forecast(export.plan, export.horizon, linked=linked, threads=cores())
    except InputError as error:
        out.warn(f"note: it has no P10, P50 and P90, since {error}")
    return replace(export, forecast=found)
