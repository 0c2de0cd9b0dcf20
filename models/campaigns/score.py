"""The score of a campaign: every objective over all its work, and the breach of what can move."""

from models.campaigns.cut import Cut
from models.campaigns.timing import last_ends
from models.report import Score


def openings(cut: Cut) -> dict[str, int]:
    """When each well opens, as far as its work is scheduled or finished."""
    ends = cut.ends
    return {
        well: max(known)
        for well, openers in cut.facts.openers.items()
        if (known := [ends[name] for name in openers if name in ends])
    }


def objectives(cut: Cut) -> dict[str, float]:
    facts = cut.facts
    until = facts.end(facts.rules.production_until)
    delay = loss = production = 0.0
    for name, opens in openings(cut).items():
        well = facts.wells[name]
        if well.due:
            delay += well.weight * max(0, opens - facts.day(well.due) - 1)
        if well.rate:
            loss += well.rate * max(
                0, opens - max(facts.earliest[a][1] for a in facts.openers[name])
            )
            production += well.rate * (0 if until is None else max(0, until - opens))
    return {
        "makespan": max([0, *cut.ends.values()]),
        "vessel_days": sum(last_ends(cut.visits).values()),
        "completion": sum(cut.ends.values()),
        "well_delay": round(delay, 6),
        "oil_loss": round(loss, 6),
        "production": round(production, 6),
    }


def score(cut: Cut, breach: int, moved: int = 0) -> Score:
    terms = objectives(cut)
    return Score(terms[cut.facts.rules.objective], terms, breach, moved)
