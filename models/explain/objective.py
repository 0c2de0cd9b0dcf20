"""Says what a plan's total follows, and what its replans pay for change."""

from models.expected.build import seeks_expected_cost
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
    words += "." if steadiness is None else f". Steadiness is {steadiness:g}."
    if seeks_expected_cost(plan):
        words += " It is that of the planned days; a search seeks the best expected one."
    return words
