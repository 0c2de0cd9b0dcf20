"""The demo: a synthetic fleet, its disruptions, and the real service that mends them."""

import secrets
import shlex
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from daemon.cli.command import cores, opened
from daemon.cli.commands.serve import STARTING
from daemon.cli.commands.versions import show_versions
from daemon.cli.objective import with_objective
from daemon.cli.output import Output
from daemon.cli.views.gantt import show_gantt
from daemon.cli.views.history import search_words, show_comparison
from daemon.cli.views.risk import show_summary, show_wells
from daemon.cli.views.scenarios import show_side_by_side
from daemon.logs import configure_logging
from daemon.messaging import publisher
from daemon.replanning.saving import save_options
from daemon.replanning.what_if import replanner_for_command
from daemon.settings import Settings
from daemon.standalone.supervisor import Supervisor, supervised
from daemon.status import read_status
from models.authors import Signature
from models.days import Horizon, to_date
from models.errors import InputError, UnavailableError
from models.events.data import data_of
from models.events.envelope import Event, new_event
from models.fields import Json
from models.plan import Link, Plan
from models.registry import kind_of
from models.store import actions, decisions, forecasts, inbox
from models.store.database import Database
from models.store.versions import Version, get_plan, get_version, list_versions, plan_names
from models.synthetic.linked import generate_pair
from models.timeline import Placement
from workers.risk.forecast import forecast

_NAME = "demo"
_START, _TODAY = date(2027, 1, 1), date(2027, 4, 1)
_LINES_SHOWN = 6
_PATIENCE_SECONDS = 60


def run_tour(given: Settings, out: Output, *, keep: bool, port: int | None) -> None:
    configure_logging("warning")
    with ExitStack() as stack:
        # The demo never uses the configured services, nor a data folder unless it is to stay up.
        named = keep and "data" in given.model_fields_set
        data = given.data if named else stack.enter_context(TemporaryDirectory(prefix="tieback-"))
        chosen = given.model_dump(include={"port"}, exclude_unset=True) if keep else {"port": 0}
        chosen |= {} if port is None else {"port": port}
        settings = Settings(data=Path(data), today=_TODAY, log_level="warning", **chosen)
        supervisor = stack.enter_context(supervised(settings))
        database = stack.enter_context(opened(settings))
        tour = _Tour(settings, out, supervisor, database)
        tour.run()
        if keep:
            url = read_status(settings, database)["http_url"]
            out.warn(f"\nStill up at {url}, until Ctrl-C. In another terminal, try:")
            out.warn(f"  tieback --data {shlex.quote(str(settings.data))} show {_NAME}")
            supervisor.wait_until(lambda: False)


class _Tour:
    def __init__(
        self, settings: Settings, out: Output, supervisor: Supervisor, database: Database
    ) -> None:
        self._settings, self._out = settings, out
        self._supervisor, self._database = supervisor, database
        self._horizon = Horizon(_TODAY)

    def run(self) -> None:
        out = self._out
        rigs, fleet = generate_pair(name=_NAME, vessels=13, start=_START, days=365, seed=1)
        self._load([rigs, with_objective(fleet, "whole_plan")])
        with out.progress(STARTING):
            self._supervisor.start()
        self._draw(f"A synthetic fleet of 13 vessels, as of {_TODAY}")
        self._mistype_a_delay()
        self._choose_after_a_breakdown()
        self._delay_material()
        self._delay_a_rig()
        self._draw("The fleet now")
        self._show_forecast()
        with self._database.read() as session:
            history = list_versions(session, _NAME)
        if out.as_json:
            out.json([version.to_json() for version in history])
        else:
            out.heading(f"tieback versions {_NAME}")
            show_versions(out, history, self._settings.zone)

    def _load(self, plans: Sequence[Plan]) -> None:
        with self._database.read() as session:
            others = set(plan_names(session)) - {plan.name for plan in plans}
        if others:
            raise InputError(
                f"{self._settings.data} holds plans of yours ({', '.join(sorted(others))}), which "
                "the demo's fixed date would disturb; give the demo its own --data"
            )
        for plan in plans:
            actions.load(self._database, plan, self._horizon, "the demo's generator")

    def _newest(self, name: str) -> tuple[Version, Plan]:
        with self._database.read() as session:
            version = get_version(session, name)
            return version, get_plan(session, version)

    def _next_work(self, name: str, wanted: Callable[[Placement], object]) -> Placement:
        """The soonest unfinished work of a kind, in the schedule as it now stands."""
        plan = self._newest(name)[1]
        placements = kind_of(plan).timeline(plan, self._horizon).placements.values()
        ahead = (at for at in placements if at.span.phase == "work" and wanted(at))
        return min(
            (at for at in ahead if at.span.end > self._horizon.start), key=lambda at: at.span.start
        )

    def _mistype_a_delay(self) -> None:
        activity = self._next_work(_NAME, lambda at: at.vessel == "V08").span.activity
        typo = _event("activity.delayed", _NAME, activity=activity, days=190)
        self._send(typo, lines=2)
        self._send(_event("event.retracted", _NAME, id=typo["id"]), lines=2)
        self._send(_event("activity.delayed", _NAME, activity=activity, days=9))

    def _choose_after_a_breakdown(self) -> None:
        out, database, by = self._out, self._database, Signature.of_command()
        days = {"from": str(_TODAY), "until": str(_TODAY + timedelta(11))}
        event = Event.model_validate(
            _event("vessel.down", _NAME, vessel="V03", reason="tensioner", **days)
        )
        with replanner_for_command(self._settings, database) as replanner, out.progress("Trying"):
            found = save_options(database, replanner, _NAME, [event], by, None)
        chosen = found[len(found) // 2].name  # of three, the one with few changes
        version = decisions.accept(database, _NAME, chosen, _TODAY, by)
        if not out.as_json:
            self._begin_step(f"Options: {data_of(event).words()}.")
            show_side_by_side(out, found)
            out.heading(f"tieback accept {_NAME} {chosen}")
            show_comparison(out, database, _NAME, None, version.number, _LINES_SHOWN)

    def _delay_material(self) -> None:
        waiting = self._next_work(_NAME, lambda at: at.vessel == "V05" and at.slot.part != "frozen")
        release = str(to_date(waiting.slot.start + 21))
        self._send(
            _event("release.shifted", _NAME, activity=waiting.span.activity, release=release)
        )

    def _delay_a_rig(self) -> None:
        link = self._tightest_link()
        self._send(_event("activity.delayed", link.plan, activity=link.activity, days=14))

    def _tightest_link(self) -> Link:
        """The rig work, not yet over, that a vessel follows most closely."""
        plan = self._newest(_NAME)[1]
        placements = kind_of(plan).timeline(plan, self._horizon).placements
        waits = [
            (placements[a.id].slot.start - a.linked_release.toordinal(), a.release_after)
            for a in plan.activities
            if a.release_after and a.linked_release and a.linked_release > _TODAY
            if placements[a.id].slot.part == "movable"
        ]
        return min(waits, key=lambda wait: wait[0])[1]

    def _send(self, event: Json, lines: int = _LINES_SHOWN) -> None:
        out = self._out
        before = {name: self._newest(name)[0].number for name in (event["subject"], _NAME)}
        started = time.monotonic()
        entries = publisher.send(self._settings, [event])
        with out.progress("Replanning"):
            self._supervisor.wait_until(lambda: self._is_handled(entries, started))
        if out.as_json:
            return
        words = data_of(Event.model_validate(event)).words()
        self._begin_step(f"Event: {words}. Answered in {time.monotonic() - started:.1f} s.")
        for row in publisher.outcomes(self._database, entries) or ():
            out.bullets("Warnings", row.warnings or ())
        for name, number in before.items():
            out.say()
            show_comparison(out, self._database, name, number, None, lines)
            out.say(search_words(self._newest(name)[0]))

    def _begin_step(self, words: str) -> None:
        self._out.say()
        self._out.console.rule(style="dim")
        self._out.say(words, "bold cyan")

    def _show_forecast(self) -> None:
        if self._out.as_json:
            return
        version, plan = self._newest(_NAME)
        with self._database.read() as session:
            linked = forecasts.plans_of(session, forecasts.linked_versions(session, version))
        with self._out.progress("Simulating"):
            found = forecast(plan, self._horizon, linked=linked, threads=cores())
        self._begin_step(f"Dates to promise, for the next wells; `tieback risk {_NAME}` has all.")
        ahead = sorted((w for w in found.wells if w.due and not w.done), key=lambda w: w.p50)
        show_wells(self._out, ahead[:_LINES_SHOWN])
        show_summary(self._out, found)

    def _is_handled(self, entries: list[str], started: float) -> bool:
        if time.monotonic() > started + _PATIENCE_SECONDS:
            raise UnavailableError("the daemon gave no answer to the demo's event")
        if not publisher.outcomes(self._database, entries):
            return False
        with self._database.read() as session:
            return not inbox.backlog(session)

    def _draw(self, title: str) -> None:
        if not self._out.as_json:
            plan = self._newest(_NAME)[1]
            self._out.heading(title)
            show_gantt(self._out, plan, kind_of(plan).timeline(plan, self._horizon))


def _event(kind: str, plan: str, **data: object) -> Json:
    return new_event(kind, plan, data, source="demo", id=secrets.token_hex(3))
