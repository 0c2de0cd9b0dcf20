"""The charges for change in a campaign that states `steadiness`, in its objective's units."""

from statistics import fmean

from models.campaigns.cut import Cut
from models.campaigns.problem import CampaignProblem
from models.steadiness import SHORT_NOTICE_DAYS, Charges

# Of a voyage's charges: a rig that takes over a job has no cargo to change. Tuned with `backtest`.
_SHARE = 0.25


def charges_of(cut: Cut) -> Charges | None:
    steadiness = cut.facts.rules.steadiness
    return None if steadiness is None else Charges.scaled(steadiness * _SHARE * late_day(cut))


def late_day(cut: Cut) -> float:
    """What takes the place of a day by which a typical well is late."""
    facts = cut.facts
    wells = [facts.wells[name] for name in facts.openers]
    match facts.rules.objective:
        case "well_delay":
            return fmean([well.weight for well in wells if well.due and well.weight] or [1])
        case "oil_loss" | "production":
            return fmean([well.rate for well in wells if well.rate] or [1])
        case "completion":  # each of the well's activities ends a day later
            return max(1, sum(bool(a.well) for a in facts.activities.values()) / max(1, len(wells)))
        case "vessel_days":
            return 1
        case "makespan":  # whose day is a day of every vessel
            return 1 / len(facts.vessels)


def add_charges(problem: CampaignProblem, cut: Cut, charges: Charges) -> None:
    """A well's date is charged on the opening activity that planners saw ending last."""
    problem.move_cost = charges.vessel_change
    seen = {a.id: a for a in problem.activities if a.origin_end is not None}
    for activity in seen.values():
        days = activity.days.get(activity.origin or "", min(activity.days.values()))
        if (activity.origin_end or 0) - days < cut.today + SHORT_NOTICE_DAYS:
            activity.notice_charge = charges.short_notice
    for names in cut.facts.openers.values():
        if openers := [seen[name] for name in names if name in seen]:
            max(openers, key=lambda a: a.origin_end or 0).date_charge = charges.date_day
