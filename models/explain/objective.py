"""Says what a plan's total follows, and what its replans pay for change."""

from models.plan import Plan
from models.voyages.plan import VoyagePlan


def objective_words(plan: Plan) -> str:
    rules = plan.rules
    objective, steadiness = rules.model_dump()["objective"], rules.steadiness
    words = f"The total follows {objective}"
    if isinstance(plan, VoyagePlan):
        prices = plan.rules.prices.items()
        terms = [f"{price:g} x {name.replace('_', ' ')}" for name, price in prices if price]
        words += f": {' + '.join(terms) or 0}"
        if objective == "horizon":
            unused = "" if steadiness is None else " Steadiness counts only under whole_plan."
            return f"{words}, within the horizon. A late well need not show in it.{unused}"
        steadiness = 1 if steadiness is None else steadiness
    return f"{words}." if steadiness is None else f"{words}. Steadiness is {steadiness:g}."
