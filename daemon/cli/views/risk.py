"""A forecast in the terminal."""

from collections.abc import Sequence

from daemon.cli.output import Output
from models.forecast import Forecast, WellForecast, percent

_BAR = 40  # characters, at a chance of 1


def show_forecast(out: Output, forecast: Forecast) -> None:
    _show_title(out, forecast)
    if wells := sorted((w for w in forecast.wells if not w.done), key=lambda well: well.p50):
        show_wells(out, wells)
    if vessels := [vessel for vessel in forecast.vessels if vessel.p90 >= forecast.as_of]:
        out.say()
        columns = ["vessel", ">planned end", ">P10", ">P50", ">P90"]
        columns += [">within contract"] if any(vessel.until for vessel in vessels) else []
        rows = (
            [v.id, v.planned, v.p10, v.p50, v.p90, v.until and percent(v.within_contract)]
            for v in vessels
        )
        out.table(columns, (row[: len(columns)] for row in rows))
    elif forecast.vessels:
        out.say("All its work is over by that day; an earlier --as-of shows it as a plan.")
    show_summary(out, forecast)


def show_wells(out: Output, wells: Sequence[WellForecast]) -> None:
    out.say()
    out.table(
        ["well", ">due", ">P10", ">P50", ">P90", ">on time", "driver"],
        ([w.id, w.due, w.p10, w.p50, w.p90, _chance(w), _main_driver(w)] for w in wells),
    )


def show_summary(out: Output, forecast: Forecast) -> None:
    out.say()
    out.say(forecast.headline(), "bold")
    _show_notes(out, forecast)


def show_well(out: Output, forecast: Forecast, well: WellForecast) -> None:
    _show_title(out, forecast)
    out.say()
    out.say(well.words())
    if len(well.curve) > 1:
        out.heading("The chance that it is done by")
        for day, chance in well.curve:
            out.say(f"  {day} {percent(chance):>4} {'█' * round(chance * _BAR)}".rstrip())
    drivers = [f"{percent(one.share):>4} {one.message}" for one in well.drivers]
    drivers += [f"{percent(well.other_drivers):>4} all else"] if well.other_drivers else []
    out.bullets("What drives its spread", drivers)
    out.say()
    _show_notes(out, forecast)


def _show_title(out: Output, forecast: Forecast) -> None:
    version = f", version {forecast.version}" if forecast.version else ""
    linked = f", with {', '.join(forecast.linked)}" if forecast.linked else ""
    worlds = f"{forecast.samples:,} simulated worlds{linked}"
    out.say(f"{forecast.plan}{version}, as of {forecast.as_of}: {worlds}", "bold")


def _show_notes(out: Output, forecast: Forecast) -> None:
    for note in forecast.notes:
        out.say(note)


def _chance(well: WellForecast) -> str:
    return percent(well.on_time) if well.due else ""


def _main_driver(well: WellForecast) -> str:
    if not well.drivers:
        return ""
    first = well.drivers[0]
    what = first.kind if first.kind in ("release", "link", "weather") else None
    return " ".join(filter(None, (first.id, what)))
