"""The days on which a route's work is expected to end, restated from `models.voyages.expected`."""

from workers.kernels.estimate import Estimate, expected_end, held_back, later
from workers.kernels.jit import inlined, kernel
from workers.kernels.records import unsigned
from workers.voyages.kernels.calendar import calendar_end
from workers.voyages.kernels.tables import NEVER, NONE, SearchState, Tables

_ROUNDING = 1e-9  # two orders of the same work end within this of each other


@kernel
def estimate_route(tables: Tables, state: SearchState, row: int, vessel: int, count: int) -> float:
    """Record the changed ends of a row whose `count` voyages were just timed. Returns its slip."""
    own, risks = tables.vessels[vessel], tables.risks
    planned, now = own.opens, (risks.free[vessel].mean, risks.free[vessel].variance)
    state.terms[row].changes = 0
    for index in range(count):
        voyage = state.voyages[unsigned(index)]
        start = calendar_end(tables.outages, own, voyage.start + 1) - 1
        now = _start(tables, state, row, index, now, start if start > planned else -NEVER)
        planned, worked = start, voyage.worked
        for place in range(voyage.first, voyage.last):
            node = unsigned(state.nodes[unsigned(row), unsigned(place)])
            for number in range(node, node + unsigned(tables.activities[node].size)):
                worked += tables.activities[number].days
                end = calendar_end(tables.outages, own, worked)
                overrun, downtime = risks.overruns[number, unsigned(vessel)], risks.downtime[vessel]
                now = expected_end(
                    now, end - planned, overrun, downtime, risks.weather, risks.fading
                )
                planned = end
                _record(tables, state, row, number, end, now)
        end = calendar_end(tables.outages, own, voyage.end)
        now, planned = (now[0] + (end - planned), now[1]), end
    return float(now[0] - planned)


@inlined
def _start(
    tables: Tables, state: SearchState, row: int, index: int, free: Estimate, ready: int
) -> Estimate:
    voyage, nodes = state.voyages[unsigned(index)], state.nodes[unsigned(row)]
    for place in range(voyage.first, voyage.last):
        ready = max(ready, tables.risks.ready[unsigned(nodes[unsigned(place)])])
    start = later(free, (float(ready), 0.0))
    for place in range(voyage.first, voyage.last):
        node = unsigned(nodes[unsigned(place)])
        for number in range(node, node + unsigned(tables.activities[node].size)):
            start = held_back(start, tables.risks.releases[number])
    return start


@inlined
def _record(
    tables: Tables, state: SearchState, row: int, number: int, end: int, estimate: Estimate
) -> None:
    activity, terms = tables.activities[number], state.terms[unsigned(row)]
    if activity.slot == NONE:
        return
    known = state.estimates[unsigned(activity.slot)]
    difference = abs(estimate[0] - known.mean) + abs(estimate[1] - known.variance)
    if difference > _ROUNDING or end != state.ends[unsigned(activity.slot)]:
        change = state.changes[unsigned(row), unsigned(terms.changes)]
        change.well, change.slot, change.end = activity.well, activity.slot, end
        change.mean, change.variance = estimate
        terms.changes += 1
