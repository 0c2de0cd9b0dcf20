"""Commands that work on files, with no services."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from daemon.cli.command import AsOf, Exit, HorizonDays, Out, PlanFile, Seed, cores, day_flag
from daemon.cli.objective import Objective, advise_on_objective, with_objective
from daemon.cli.output import Output, plain
from daemon.cli.read_options import reads_files
from daemon.cli.views import reports
from daemon.cli.write_formats import writer_for
from daemon.settings import Settings
from models.days import Horizon
from models.errors import InputError
from models.events.data import data_of
from models.events.envelope import Event
from models.events.outcomes import Outcome, Verdict
from models.events.short_events import with_envelopes
from models.explain.diff import diff
from models.explain.evidence import AppliedEvent
from models.explain.objective import objective_words
from models.explain.savings import savings
from models.fields import Json
from models.files.disk import STANDARD_STREAM, about
from models.files.export import Export
from models.files.inputs import read_events, read_plan
from models.files.read_options import ReadOptions
from models.plan import Plan
from models.registry import kind_of
from models.replanning.prepare import Context, Replan, Scope
from models.validation import validate
from workers import registry
from workers.method import Budget, Result, Status
from workers.replan import replan as run_replan
from workers.replan import search_in_process

_LINES_SHOWN = 25
_CAUSES_SHOWN = 3


def _open(
    settings: Settings,
    reading: ReadOptions,
    path: Path,
    as_of: str | None,
    days: int | None,
    objective: str | None,
) -> tuple[Plan, Horizon]:
    plan = read_plan(path, reading)
    with about(path):
        plan = with_objective(plan, objective)
    default = kind_of(plan).default_as_of(plan, settings.current_day())
    day = day_flag("--as-of", as_of) if as_of else default
    return plan, Horizon(day, days or settings.horizon_days)


@reads_files
def check(
    settings: Settings,
    out: Output,
    reading: ReadOptions,
    path: PlanFile,
    as_of: AsOf = None,
    days: HorizonDays = None,
    objective: Objective = None,
) -> Exit:
    """List a plan's broken rules, and give its score."""
    plan, horizon = _open(settings, reading, path, as_of, days, objective)
    with about(path):
        report = kind_of(plan).check(plan, horizon)
        repaired = kind_of(plan).repair(plan, horizon).repaired.score.to_json()
    if out.as_json:
        out.json(_about(plan, horizon) | report.to_json() | {"repaired": repaired})
    else:
        counts = f"broken rules: {len(report.broken)}, breaches: {len(report.breaches)}"
        out.say(f"{_title(plan, horizon)}: {counts}", "bold")
        reports.show_report(out, report)
        reports.show_scores(out, {"as stated": report.score.to_json(), "repaired": repaired})
        out.say(objective_words(plan), "dim")
    return Exit.DONE if report.clean else Exit.FINDINGS


@reads_files
def replan(
    settings: Settings,
    out: Output,
    reading: ReadOptions,
    path: PlanFile,
    as_of: AsOf = None,
    days: HorizonDays = None,
    events_path: Annotated[
        Path | None, typer.Option("--events", help="Apply these events first.")
    ] = None,
    method: Annotated[str, typer.Option(help="How to search; see `tieback methods`.")] = "ils",
    objective: Objective = None,
    time_limit: Annotated[
        float | None,
        typer.Option(
            min=0, max=86_400, help="Seconds of search. Default: up to 1 for events, else 10."
        ),
    ] = None,
    iterations: Annotated[
        int | None, typer.Option(min=0, max=10**12, help="Alone, it makes a seed repeatable.")
    ] = None,
    seed: Seed = 0,
    threads: Annotated[int | None, typer.Option(min=1, max=256, help="Default: all.")] = None,
    output: Out = None,
) -> Exit:
    """Repair and search a plan file, as the daemon would."""
    write = writer_for(output) if output else None
    plan, horizon = _open(settings, reading, path, as_of, days, objective)
    registry.require_method(method, plan.kind)
    if time_limit is not None and math.isnan(time_limit):
        raise InputError("--time-limit: must be a number of seconds")
    events = read_valid_events(events_path, reading, plan.name) if events_path else []
    budget = Budget(
        seconds=time_limit, iterations=iterations, seed=seed, threads=threads or cores()
    )

    def search(prepared: Replan) -> dict[str, Result]:
        usual = settings.replan_seconds if prepared.scope.full else settings.event_seconds
        limited = time_limit is not None or iterations is not None
        default = {"seconds": usual, "stop_early": not prepared.scope.full}
        spend = budget if limited else budget.model_copy(update=default)
        return search_in_process(prepared, method, spend)

    context = Context(Scope(full=not events_path), shift_only=method == registry.REPAIR)
    with about(path), out.progress("Replanning (a search compiles on first use, in half a minute)"):
        done = run_replan(plan, events, horizon, search, context)
    work, conclusion, found = (
        done.prepared,
        done.conclusion,
        next(iter(done.results.values()), None),
    )
    for reason in conclusion.refused.values():
        out.warn(f"tieback: the search's result was refused, so the repair stands: {reason}")
    result, new_horizon = conclusion.candidate, work.horizon
    report = kind_of(plan).check(result.plan, new_horizon)
    if write and output:
        write(_export(result.plan, work, events, Export(plan, horizon)), output)
    outcomes = _outcomes(events, work.verdicts)
    bought = savings(work.draft.repaired, result, new_horizon, plan, searched=bool(found))
    summary: Json = _about(plan, new_horizon) | {
        "repaired": work.draft.repaired.score.to_json(),
        "score": result.score.to_json(),
        "bound": conclusion.bound,
        "optimal": conclusion.optimal,
        "status": conclusion.status,
        "own_total": found.own_total if found else None,
        "seconds": round(found.seconds, 3) if found else 0.0,
        "method": method,
        "seed": seed,
        "iterations": found.iterations if found else 0,
        "searched": list(work.scope.groups) if found else [],
        "savings": bought.model_dump() if bought else None,
        "events": outcomes,
    }
    advise_on_objective(out, result.plan)
    reports.warn_of_outcomes(out, zip(events, work.verdicts, strict=True), "is")
    if output == STANDARD_STREAM:
        pass  # the plan has taken standard output
    elif out.as_json:
        out.json(report.to_json() | summary)
    else:
        out.say(_title(plan, new_horizon), "bold")
        reports.show_diff(out, diff(plan, horizon, result.plan, new_horizon), _LINES_SHOWN)
        reports.show_findings(out, "Breaches", report.breaches)
        reports.show_outlook(out, report.outlook, _LINES_SHOWN)
        reports.show_scores(out, {"repaired": summary["repaired"], method: summary["score"]})
        out.say(objective_words(result.plan), "dim")
        out.say()
        if bought:
            out.say(bought.words())
        _show_search(out, summary, output)
    rejected = any(outcome["outcome"] == Outcome.REJECTED for outcome in outcomes)
    return Exit.DONE if report.clean and not rejected else Exit.FINDINGS


def _export(result: Plan, work: Replan, events: Sequence[Event], previous: Export) -> Export:
    applied = [
        event
        for event, verdict in zip(events, work.verdicts, strict=True)
        if verdict.outcome is Outcome.APPLIED
        and not work.revisions.retracted.get((event.source, event.id))
    ]
    causes = [f"{data_of(event).words()} (event {event.id})" for event in applied[:_CAUSES_SHOWN]]
    more = [f"and {len(applied) - len(causes)} more"] * (len(applied) > len(causes))
    told = tuple(AppliedEvent(event.id, event.type, event.data) for event in applied)
    return Export(result, work.horizon, None, previous, "; ".join(causes + more) or None, told)


def _show_search(out: Output, summary: Json, output: Path | None) -> None:
    if summary["searched"]:
        bound = "" if summary["bound"] is None else f"; no total can beat {plain(summary['bound'])}"
        proof = "; this is optimal" if summary["optimal"] else bound
        out.say(f"Searched for {summary['seconds']:g} s{proof}.")
        if failure := _failure(summary["status"], summary["score"]["breach"]):
            out.say(failure, "bold")
        if summary["own_total"] not in (None, summary["score"]["total"]):
            out.say(f"The repair beats the method's own total of {plain(summary['own_total'])}.")
    out.say(f"Wrote {output}." if output else "Nothing was written; -o FILE keeps the result.")


def _failure(status: Status, breach: int) -> str | None:
    if status is Status.INFEASIBLE:
        return "Proven infeasible: every schedule has a breach."
    if status is not Status.NOT_FOUND:
        return None
    if breach:
        return "The search found no schedule without a breach; there may still be one."
    return "The method found no schedule of its own, so the repair stands."


def read_valid_events(path: Path, reading: ReadOptions, plan: str) -> list[Event]:
    """The events in a file. Each needs only `type` and `data`, and is by default for this plan."""
    documents, now = read_events(path, replace(reading, name=plan)), datetime.now(UTC)
    with about(path):
        return [
            validate(Event, document, f"event {number}").arrived(now)
            for number, document in enumerate(with_envelopes(documents, plan), 1)
        ]


def _outcomes(events: Sequence[Event], verdicts: Sequence[Verdict]) -> list[Json]:
    return [
        {"id": event.id, "source": event.source, **v.to_json()}
        for event, v in zip(events, verdicts, strict=True)
    ]


def _about(plan: Plan, horizon: Horizon) -> Json:
    return {"plan": plan.name, "as_of": str(horizon.as_of), "horizon_days": horizon.days}


def _title(plan: Plan, horizon: Horizon) -> str:
    return f"{plan.name} as of {horizon.as_of}, horizon {horizon.days} days"
