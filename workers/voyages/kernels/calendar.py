"""From a vessel's working days to the calendar, as in `workers/voyages/workdays.py`."""

from workers.kernels.jit import inlined
from workers.kernels.records import Table


@inlined
def calendar_end(outages: Table, vessel: Table, worked: int) -> int:
    end: int = vessel.opens + worked
    for index in range(vessel.first_outage, vessel.last_outage):
        if outages[index].after >= worked:
            break
        end += outages[index].days
    return end
