"""What a search saved against only shifting work, net of hire, and what its version lost."""

from collections.abc import Sequence

from pydantic import BaseModel, ConfigDict

from models.days import Horizon, count_days, day_after
from models.expected.build import seeks_expected_cost
from models.explain.hire import Hire, hired_until, new_hire
from models.kind import Candidate
from models.plan import Plan
from models.registry import kind_of
from models.report import passed_limits
from models.timeline import Timeline

_OIL_TERM = "oil_loss"
_MARGIN_DAYS = 14  # a well that is done longer before its due date gains no more margin

_Figure = tuple[float | None, str]


class Setback(BaseModel):
    """What a version loses against the one before it. A negative figure is a gain."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    limit_days: int  # past deadlines, pins and contracts' ends
    late_days: int
    barrels: float | None
    other_late_days: int
    vessel_days: int

    @property
    def figures(self) -> list[_Figure]:
        """The gravest first."""
        return [
            (self.limit_days, f"{_days(self.limit_days)} past limits"),
            *_well_figures(self.late_days, self.other_late_days, self.barrels),
            (self.vessel_days, f"{_days(self.vessel_days)} of vessel time"),
        ]

    @property
    def is_worse(self) -> bool:
        """The gravest figure that changed decides."""
        return next((amount for amount, _ in self.figures if amount), 0) > 0


class Savings(BaseModel):
    """What a reshuffle bought. A negative figure is a price that it paid for a gain elsewhere."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    late_days: int  # of critical wells, past their due dates
    vessel_days: int  # of overrun; for a vessel with no window, until its last work ends
    money: float | None  # those vessel days at their day rates, less `hire`, if there are rates
    barrels: float | None  # oil that is not put off, if the plan has oil rates
    # The rest are None, or empty, in a stored version that does not state them.
    other_late_days: int | None = None  # of the wells that are not critical
    longest_delay_days: int | None = None  # of the latest well
    margin_days: int | None = None  # before due dates
    vessel_changes: int | None = None  # activities on another vessel than after the repair
    expected_total: float | None = None  # by how much it is better, if the search sought that
    hire: tuple[Hire, ...] = ()  # of the contracts that the version adds or changes
    setback: Setback | None = None

    @property
    def hire_money(self) -> float:
        return sum(one.money or 0 for one in self.hire)

    @property
    def is_net_cost(self) -> bool:
        """Whether new hire costs more than the day rates that are saved."""
        return self.hire_money > 0 > (self.money or 0)

    @property
    def is_worse(self) -> bool:
        return bool(self.setback and self.setback.is_worse)

    def words(self) -> str:
        """A loss or a cost comes first, and what the search did about it is then no saving."""
        return " ".join(filter(None, (self.headline(), self.details())))

    def headline(self) -> str:
        """What the version loses and what its hire costs, if it does either."""
        sentences = []
        if self.setback and self.is_worse:
            lost = _listed(_above_zero(self.setback.figures))
            sentences.append(f"Against the schedule before, this adds {lost}.")
        if self.is_net_cost:
            sentences.append(self._net_cost())
        return " ".join(sentences)

    def details(self) -> str:
        sentences = [self._against_shifting()]
        if done := self._changes():
            sentences.append(f"It {_listed(done)}.")
        if (gain := self.expected_total or 0) > 0:
            amount = f"{gain:,.0f}" if gain >= 10 else f"{gain:.2g}"
            sentences.append(f"Given the stated risks, the total should turn out {amount} better.")
        if self.hire_money and not self.is_net_cost:
            more = "more" if self.hire_money > 0 else "less"
            sentences.append(
                f"The day rates are net of {abs(self.hire_money):,.0f} {more} in hire."
            )
        sentences += [
            f"{one.vessel} has no day rate, so its {_days(one.days)} of hire are not counted."
            for one in self.hire
            if one.money is None and one.days > 0
        ]
        return " ".join(sentences)

    def _net_cost(self) -> str:
        cost, hire = -(self.money or 0), self.hire_money
        vessels = _listed([one.vessel for one in self.hire if (one.money or 0) > 0])
        words = f"It costs {hire:,.0f} in hire of {vessels}"
        if round(cost) != round(hire):
            words += f", and {cost:,.0f} net of the other day rates"
        # What the money buys is measured against the schedule that did without it.
        late, oil = (self.setback.late_days, self.setback.barrels) if self.setback else (0, 0)
        late, oil = max(self.late_days, -late), max(self.barrels or 0, -(oil or 0))
        prices = [f"{cost / late:,.0f} for each day of late wells"] if late > 0 else []
        prices += [f"{cost / oil:,.2f} for each barrel"] if oil > 0 else []
        return words + (f": {' or '.join(prices)} won back." if prices else ".")

    def _against_shifting(self) -> str:
        figures = [
            *_well_figures(self.late_days, self.other_late_days, self.barrels),
            (self.vessel_days, f"{_days(self.vessel_days)} of vessel time"),
        ]
        if not self.is_net_cost:
            figures.append((self.money, f"{abs(self.money or 0):,.0f} in day rates"))
        saved = _listed(_above_zero(figures))
        paid = _listed([words for amount, words in figures if amount and amount < 0])
        verb = "won back" if self.is_worse or self.is_net_cost else "saved"
        if not saved and not paid:
            return f"The search {verb} no days against only shifting work."
        price = f", at the price of {paid}" if paid else ""
        return f"Against only shifting work, the search {verb} {saved or 'no days'}{price}."

    def _changes(self) -> list[str]:
        moved = self.vessel_changes
        changes = [
            (moved, f"gave {'1 activity' if moved == 1 else f'{moved} activities'} another vessel"),
            (self.longest_delay_days, f"cut the longest delay by {_days(self.longest_delay_days)}"),
            (self.margin_days, f"added {_days(self.margin_days)} of margin before due dates"),
        ]
        return _above_zero(changes)


def savings(
    repaired: Candidate,
    result: Candidate,
    horizon: Horizon,
    previous: Plan | None = None,
    *,
    searched: bool = True,
) -> Savings | None:
    """`previous` is the plan before the events. None if nothing was searched or hired."""
    plan, kind = result.plan, kind_of(result.plan)
    previous = previous or repaired.plan
    if not searched and _contracts(previous) == _contracts(plan):
        return None
    before, after = kind.timeline(repaired.plan, horizon), kind.timeline(plan, horizon)
    hire = new_hire(previous, before, after)
    if not searched and not hire:
        return None
    was_late, is_late = _days_late(plan, before), _days_late(plan, after)
    wells = {well.id: was_late[well.id] - is_late[well.id] for well in plan.wells}
    was_hired, is_hired = hired_until(before, before), hired_until(after, before)
    # A vessel with a new contract is counted once, as hire.
    fleet = [vessel for vessel in plan.vessels if all(vessel.id != one.vessel for one in hire)]
    vessels = {vessel.id: was_hired[vessel.id] - is_hired[vessel.id] for vessel in fleet}
    costs = [v.day_rate * vessels[v.id] for v in fleet if v.day_rate is not None]
    costs += [-one.money for one in hire if one.money is not None]
    oil = [well.rate * wells[well.id] for well in plan.wells if well.rate is not None]
    # A kind that scores oil counts it from a well's opening, whatever its due date.
    from_opening = _OIL_TERM in result.score.terms
    if oil and from_opening:
        oil = [repaired.score.terms[_OIL_TERM] - result.score.terms[_OIL_TERM]]
    earlier = kind.timeline(previous, horizon)
    ever_hired = hired_until(earlier, before)
    added_days = sum(is_hired[name] - ever_hired[name] for name in vessels.keys() & ever_hired)
    return Savings(
        late_days=sum(wells[well.id] for well in plan.wells if well.is_critical),
        vessel_days=sum(vessels.values()),
        money=round(sum(costs), 2) if costs else None,
        barrels=round(sum(oil), 2) if oil else None,
        other_late_days=sum(wells[well.id] for well in plan.wells if not well.is_critical),
        longest_delay_days=max(was_late.values(), default=0) - max(is_late.values(), default=0),
        margin_days=_margin(plan, after) - _margin(plan, before),
        vessel_changes=sum(
            name in before.placements and before.placements[name].vessel != at.vessel
            for name, at in after.placements.items()
        ),
        expected_total=_expected_gain(repaired, result, horizon),
        hire=hire,
        setback=_setback((previous, earlier), (plan, after), added_days, from_opening=from_opening),
    )


def _expected_gain(repaired: Candidate, result: Candidate, horizon: Horizon) -> float | None:
    if not seeks_expected_cost(result.plan):
        return None
    before, after = (
        kind_of(one.plan).repair(one.plan, horizon).repaired.expected
        if one.expected is None
        else one.expected
        for one in (repaired, result)
    )
    return None if before is None or after is None else round(before - after, 2)


def _setback(
    old: tuple[Plan, Timeline], new: tuple[Plan, Timeline], vessel_days: int, *, from_opening: bool
) -> Setback:
    wells, was_late, is_late = new[0].wells, _days_late(*old), _days_late(*new)
    later = put_off = {well.id: is_late[well.id] - was_late.get(well.id, 0) for well in wells}
    if from_opening:
        put_off = {
            name: end - old[1].well_ends.get(name, end) for name, end in new[1].well_ends.items()
        }
    oil = [well.rate * put_off.get(well.id, 0) for well in wells if well.rate is not None]
    return Setback(
        limit_days=_limit_days(*new) - _limit_days(*old),
        late_days=sum(later[well.id] for well in wells if well.is_critical),
        barrels=round(sum(oil), 2) if oil else None,
        other_late_days=sum(later[well.id] for well in wells if not well.is_critical),
        vessel_days=vessel_days,
    )


def _contracts(plan: Plan) -> list[tuple[object, ...]]:
    return [(vessel.id, vessel.from_, vessel.until, vessel.day_rate) for vessel in plan.vessels]


def _limit_days(plan: Plan, timeline: Timeline) -> int:
    return int(sum(found.amount for found in passed_limits(plan, timeline, movable_only=False)))


def _days_late(plan: Plan, timeline: Timeline) -> dict[str, int]:
    ends = timeline.well_ends
    return {well.id: max(0, ends.get(well.id, 0) - day_after(well.due)) for well in plan.wells}


def _margin(plan: Plan, timeline: Timeline) -> int:
    ends = timeline.well_ends
    ahead = (day_after(well.due) - ends.get(well.id, 0) for well in plan.wells)
    return sum(min(max(0, days), _MARGIN_DAYS) for days in ahead)


def _well_figures(late: int, others: int | None, barrels: float | None) -> list[_Figure]:
    return [
        (late, f"{_days(late)} of late wells"),
        (others, f"{_days(others)} of late wells that are not critical"),
        (barrels, f"{abs(barrels or 0):,.0f} barrels of deferred oil"),
    ]


def _above_zero(figures: Sequence[_Figure]) -> list[str]:
    return [words for amount, words in figures if amount and amount > 0]


def _days(days: int | None) -> str:
    return count_days(abs(days or 0))


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(parts[:-1]), *parts[-1:])))
