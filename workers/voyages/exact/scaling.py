"""CP-SAT takes whole numbers. Amounts are scaled up and rounded down, so its bounds still hold."""

import math
from collections.abc import Collection
from fractions import Fraction

_LARGEST = 2**52  # of any sum: a float still holds it exactly


def decimal(amount: float) -> Fraction:
    """The amount as it was written, so that 0.35 is 7/20."""
    return Fraction(repr(amount))


def scale_for(amounts: Collection[Fraction], largest_sum: Fraction) -> Fraction:
    """The least factor that makes all amounts whole, or else the most that overflows nothing."""
    whole = Fraction(math.lcm(*(amount.denominator for amount in amounts)))
    return min(whole, _LARGEST / largest_sum) if largest_sum else whole
