"""Random numbers from a state that the caller owns, so no result depends on threads."""

import numpy as np
from numpy.typing import NDArray

from workers.kernels.jit import inlined

Rng = NDArray[np.uint64]

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIX = np.uint64(0x94D049BB133111EB)


def seeded(*seeds: int) -> Rng:
    """A generator's state. It is padded so that two threads' states share no cache line."""
    sequence = np.random.SeedSequence([seed % 2**64 for seed in seeds])
    return sequence.generate_state(16, np.uint64).astype(np.uint64)


@inlined
def _bits(rng: Rng) -> np.uint64:
    """The top 32 bits of SplitMix64 (Steele, Lea and Flood, 2014)."""
    rng[0] += _STEP
    mixed: np.uint64 = rng[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * _FIRST_MIX
    mixed = (mixed ^ (mixed >> np.uint64(27))) * _SECOND_MIX
    return mixed >> np.uint64(32)


@inlined
def below(rng: Rng, limit: int) -> int:
    """A whole number from 0 up to, not including, the limit."""
    # Numba's int() would keep the value unsigned, and sums with it would turn into floats.
    return np.int64((_bits(rng) * np.uint64(limit)) >> np.uint64(32))  # type: ignore[return-value]


@inlined
def fraction(rng: Rng) -> float:
    """A number strictly between 0 and 1."""
    return (float(_bits(rng)) + 0.5) / 4294967296.0
