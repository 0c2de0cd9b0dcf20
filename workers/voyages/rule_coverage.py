"""The rules of a voyages plan that some methods lack, and how to tell whether a problem has them.

Every method covers the hard rules. Each term of the score is a rule, so a method that does not
list a new term refuses a plan that gives it a weight.
"""

from models.voyages.terms import TERMS, Term
from workers.method import Rule


def _term_rule(term: Term) -> Rule:
    meaning = f"the score's term, unless weights.{term.weight_key} is 0"
    return Rule(meaning, lambda problem: problem.prices[term.name] > 0)


RULES = {term.name: _term_rule(term) for term in TERMS}
