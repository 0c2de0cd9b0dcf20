"""The difference between two policies that met the same worlds, and how sure it is."""

from collections.abc import Sequence
from statistics import fmean, stdev
from typing import NamedTuple

_STUDENT = (12.706, 4.303, 3.182, 2.776, 2.571)  # the 97.5% quantile, by degrees of freedom


class Difference(NamedTuple):
    """A mean difference. One world gives no interval."""

    mean: float
    interval: tuple[float, float] | None  # at 95% confidence


def paired_difference(costs: Sequence[float], others: Sequence[float]) -> Difference:
    """Pairing takes out the luck of each world, which is most of what costs differ by."""
    differences = [one - other for one, other in zip(costs, others, strict=True)]
    mean, count = fmean(differences), len(differences)
    if count == 1:
        return Difference(round(mean, 2), None)
    reach = _student(count - 1) * stdev(differences) / count**0.5
    return Difference(round(mean, 2), (round(mean - reach, 2), round(mean + reach, 2)))


def _student(freedom: int) -> float:
    """Past the table, the Cornish-Fisher series is right to 0.002."""
    if freedom <= len(_STUDENT):
        return _STUDENT[freedom - 1]
    return 1.96 + 2.3723 / freedom + 2.8225 / freedom**2 + 2.5558 / freedom**3
