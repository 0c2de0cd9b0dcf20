"""Adds the risks that a campaign states to its search problem."""

from models.campaigns.cut import Cut
from models.campaigns.problem import CampaignProblem
from models.expected.build import MomentsBuilder, seeks_expected_cost
from models.expected.estimate import Estimate

# Replans even out between the rigs what each has lost, so old luck decides fewer waits.
_FADING = 1 / 60


def add_moments(problem: CampaignProblem, cut: Cut) -> None:
    """Work that has begun takes its reported days, but can still lose some to outages."""
    if not seeks_expected_cost(cut.plan):
        return
    builder, today = MomentsBuilder(cut.plan, cut.facts.day_zero, cut.today), cut.today
    for activity in problem.activities:
        builder.add(cut.facts.activities[activity.id], activity.days)
    if not (moments := builder.build(fading=_FADING)):
        return
    for vessel in problem.vessels:
        days = max(0, min(vessel.last_end, vessel.free) - today)
        end = moments.end(vessel.id, Estimate(today), days, Estimate(0))
        moments.free[vessel.id] = end.after(vessel.free - today - days)
    problem.moments = moments
    for well in problem.wells if problem.objective == "well_delay" else ():
        well.variance = builder.shared_variance(well.counts_from)
