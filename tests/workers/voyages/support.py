"""Problems for the tests of the voyage searches, and all their schedules by enumeration."""

from datetime import date
from itertools import product

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from models.days import Horizon
from models.kind import BrokenResultError, RouteEntry
from models.registry import kind_of, parse_plan
from tests.support.plans import TODAY, fixture, voyage_cases
from workers.method import Budget

move_costs = st.sampled_from([0, 0.1, 2])


def seeded(examples):
    return settings(max_examples=examples, suppress_health_check=list(HealthCheck))


def drafts(most_activities=14, fewest_movable=1):
    repaired = voyage_cases(most_activities).map(lambda case: repair(*case))
    return repaired.filter(lambda draft: len(whole(draft).activities) >= fewest_movable)


def repair(plan, horizon=None):
    return kind_of(plan).repair(plan, horizon or Horizon(TODAY))


def whole(draft, move_cost=0):
    return draft.problem(draft.groups, move_cost=move_cost)


def iterations(count, **keys):
    return Budget(seconds=None, iterations=count, **keys)


def given_routes(problem):
    return {vessel.id: vessel.route for vessel in problem.vessels}


def cargoes(routes):
    return {
        vessel: [list(entry.activities) for entry in entries] for vessel, entries in routes.items()
    }


def example():
    """The worked example, with V1 down."""
    document, outage = fixture("example.json"), fixture("example-event.json")["data"]
    document["vessels"][0]["outages"] = [{"from": outage["from"], "until": outage["until"]}]
    return repair(parse_plan(document), Horizon(date(2027, 3, 10), 28))


def appendix():
    return repair(parse_plan(fixture("appendix.json")), Horizon(date(2027, 4, 1)))


def every_rank(draft, problem):
    return [draft.rank(routes, problem.move_cost) for routes in every_schedule(draft, problem)]


def every_schedule(draft, problem):
    """Each schedule that breaks no rule, as the plain rules judge it."""
    schedules = [{vessel.id: [] for vessel in problem.vessels}]
    for activity in problem.activities:
        schedules = [
            routes | {vessel: route}
            for routes, vessel in product(schedules, activity.vessels)
            for route in insertions(routes[vessel], activity.id)
        ]
    return [as_entries(routes) for routes in schedules if rank_of(draft, routes)]


def as_entries(routes):
    return {vessel: [RouteEntry(cargo, 0) for cargo in route] for vessel, route in routes.items()}


def insertions(route, name):
    for at in range(len(route) + 1):
        yield [*route[:at], [name], *route[at:]]
    for at, cargo in enumerate(route):
        for index in range(len(cargo) + 1):
            yield [*route[:at], [*cargo[:index], name, *cargo[index:]], *route[at + 1 :]]


def rank_of(draft, routes, move_cost=0):
    """The rank of lists of cargoes, or None if they break a rule."""
    try:
        return draft.rank(as_entries(routes), move_cost)
    except BrokenResultError:
        return None
