"""The arrays that the kernels work on. They hold a crew: a few vessels that trade work.

A route is a row of stops. A stop is an activity's number, or BREAK, which ends a voyage. A voyage
also ends where the next activity does not fit, so overloads arise only where they have a price.
A locked voyage is one stop, and its activities have consecutive numbers.

Days are a vessel's working days (see `Workdays`), except in fields marked as calendar days.
"""

from typing import NamedTuple

from workers.kernels.records import Table, record

BREAK = -1
NEVER = 2**50  # beyond any schedule within the limits on input, and far from overflow
SPARE_ROWS = 2  # after the vessels' own rows, for the two routes that a move would change

LINE, MANIFOLD, MIXED, MAINTENANCE = 1, 2, 3, 0  # so that the type of a cargo is a bitwise or


VESSEL = record(
    "must_end_by",
    "room",  # its window's working days
    "opens",  # calendar
    "closes",  # calendar
    "until",  # calendar
    "overrun_if_unused",
    "first_outage",
    "last_outage",  # not included
    real=("capacity",),
)
OUTAGE = record("after", "days")
ACTIVITY = record(
    "days",
    "size",  # of the stop that it leads, in activities
    "well",
    "mark",  # calendar: its well is late, for the search, if it ends later
    "deadline",  # calendar
    "pin",  # calendar
    "origin",  # its vessel's number in the crew, or -1
    "origin_end",  # calendar
    "least_days",  # of the stop that it leads, with setup and return if it sails alone
    real=("line_load",),  # 0 unless it is a line that may share a voyage
)
DUTY = record(  # a stop on one vessel
    "ready",  # NEVER if the vessel may not do it
    "days",
    "type",
    "safe_end",  # up to which it passes no mark, deadline or pin
    "moved",
    real=("load",),  # infinite if it must sail alone
)
SETUP = record("before", "after")
WELL = record(
    "grace",  # days past its mark that it is late anyway, through work outside the crew
    "late",  # scratch, 0 between uses
    real=("price",),  # of a day
)
TERMS = record(  # of one route
    "stops",
    "end",
    "splits",  # voyages that ended with no BREAK, for want of room
    "overloads",  # voyages that carry too much
    "breach",
    "overrun",
    "idle",
    "moved",
    "shift",
    "lates",
    real=("energy", "exposure"),  # its own terms as priced; its wells' delay if it sailed alone
)
LATE = record("well", "days")
SUM = record("least_days", real=("line_load",))
PLACE = record("vessel", "index")  # of a stop


class Tables(NamedTuple):
    """What a search only reads."""

    vessels: Table
    outages: Table
    activities: Table
    duties: Table  # by vessel and activity
    setups: Table  # by type of cargo
    leaders: Table  # the activities that are stops


class Sheet(NamedTuple):
    """A crew's routes, as one search changes them."""

    stops: Table  # by row and position
    terms: Table  # by row
    lates: Table  # by row, its activities that end past their well's mark
    sums: Table  # by vessel and position, over the stops before it
    wells: Table
    places: Table  # by activity
    best: Table  # the stops of the best routes so far, padded with BREAK


class Prices(NamedTuple):
    """A search goes down the priced sum, its energy. It keeps routes by the order of schedules."""

    overrun: float
    idle: float
    move_cost: float
    breach: float
    nudge: float  # on top of the move cost
    shift: float  # at 0, shift is not measured
    unfilled: float  # of an empty voyage; it falls with the square of the load, to 0 when full
    overload: float  # of a whole capacity; at 0, no voyage is overloaded

    @staticmethod
    def of(*prices: float) -> "Prices":
        """All as floats, or the kernels would be compiled again. Those left out are 0."""
        return Prices(*map(float, prices), *[0.0] * (len(Prices._fields) - len(prices)))
