"""A hopeful guess at a move's energy from the vessels' loads alone, with nothing timed.

A vessel that sheds work finishes that much sooner, and one that takes work fills its waits first.
Where few links join the vessels, this refuses most bad moves at a fraction of the cost.
"""

from workers.campaigns.kernels.tables import Prices, Sheet, Tables
from workers.kernels.jit import inlined


@inlined
def guess(tables: Tables, sheet: Sheet, prices: Prices) -> tuple[float, int]:
    """Also returns the vessel that fares worst."""
    changes, touched = sheet.load_changes, sheet.tally[0].touched
    for row in range(touched):
        node, old = sheet.nodes[sheet.touched[row]], sheet.journal[row]
        changes[node.vessel] += node.days + node.trip
        changes[old.vessel] -= old.days + old.trip
    energy, most, worst = 0.0, 0.0, 0
    for row in range(touched):
        for vessel in (sheet.journal[row].vessel, sheet.nodes[sheet.touched[row]].vessel):
            own = _settle(tables, sheet, prices, vessel)
            energy += own
            if own > most:
                most, worst = own, vessel
    return energy, worst


@inlined
def _settle(tables: Tables, sheet: Sheet, prices: Prices, vessel: int) -> float:
    """The energy of one vessel's change of load, which is then cleared."""
    change = sheet.load_changes[vessel]
    if not change:
        return 0.0
    sheet.load_changes[vessel] = 0
    finish, load = sheet.nodes[tables.activities + vessel], sheet.loads[vessel] + change
    busy = sheet.nodes[tables.berths + vessel].end + load
    end = max(busy, finish.end + min(0, change)) if load else 0
    past = max(end, prices.target) - max(finish.end, prices.target)
    breach = max(0, end - tables.facts[tables.activities + vessel].deadline) - finish.breach
    energy = prices.terms * finish.pressure * past + prices.breach * breach
    return float(energy + prices.load * change)
