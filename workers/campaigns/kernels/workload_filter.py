"""An optimistic estimate of a move's energy from the vessels' loads alone, with nothing timed.

A vessel that sheds work finishes that much sooner, and one that takes work fills its waits first.
Where few links join the vessels, this refuses most bad moves at a fraction of the cost.
"""

from workers.campaigns.kernels.tables import Penalties, SearchState, Tables
from workers.kernels.jit import inlined


@inlined
def estimate_energy(tables: Tables, state: SearchState, penalties: Penalties) -> tuple[float, int]:
    """Also returns the vessel that fares worst."""
    changes, touched = state.load_changes, state.totals[0].touched
    for row in range(touched):
        node, old = state.nodes[state.touched[row]], state.journal[row]
        changes[node.vessel] += node.days + node.trip
        changes[old.vessel] -= old.days + old.trip
    energy, most, worst = 0.0, 0.0, 0
    for row in range(touched):
        for vessel in (state.journal[row].vessel, state.nodes[state.touched[row]].vessel):
            own = _take_load_change(tables, state, penalties, vessel)
            energy += own
            if own > most:
                most, worst = own, vessel
    return energy, worst


@inlined
def _take_load_change(
    tables: Tables, state: SearchState, penalties: Penalties, vessel: int
) -> float:
    """The energy of one vessel's change of load, which is then cleared."""
    change = state.load_changes[vessel]
    if not change:
        return 0.0
    state.load_changes[vessel] = 0
    finish, load = state.nodes[tables.activities + vessel], state.loads[vessel] + change
    busy = state.nodes[tables.first_start_node + vessel].end + load
    end = max(busy, finish.end + min(0, change)) if load else 0
    past = max(end, penalties.target) - max(finish.end, penalties.target)
    breach = max(0, end - tables.facts[tables.activities + vessel].deadline) - finish.breach
    energy = penalties.terms * finish.adaptive_weight * past + penalties.breach * breach
    return float(energy + penalties.load * change)
