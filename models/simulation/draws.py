"""Random numbers that depend only on a seed, on what they are for, and on the world's number.

So an activity has the same luck in every version and option of its plan, whatever else is added
or taken away, and worlds can be drawn in any order. The mixing function is SplitMix64's.
"""

from collections.abc import Iterable
from functools import cache
from hashlib import blake2b
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

Keys = NDArray[np.uint64]
Floats = NDArray[np.float64]

_STEP = np.uint64(0x9E3779B97F4A7C15)
_KNOTS = 2**13  # of the tables of the normal distribution
_WIDEST_SCORE = 5.0


def keys_of(seed: int, purpose: str, names: Iterable[str]) -> Keys:
    """A stream of random numbers for each name."""
    texts = (f"{seed}\0{purpose}\0{name}".encode(errors="surrogatepass") for name in names)
    return np.frombuffer(b"".join(blake2b(t, digest_size=8).digest() for t in texts), "<u8")


def numbered(keys: Keys, numbers: range) -> Keys:
    """Further streams, on a new last axis."""
    return _mixed(keys[..., None] + np.arange(numbers.start, numbers.stop, dtype=np.uint64) * _STEP)


def uniform(keys: Keys, worlds: range) -> Floats:
    """From 0 to under 1, by world and then in the shape of the keys."""
    steps = np.arange(worlds.start, worlds.stop, dtype=np.uint64) * _STEP
    bits = _mixed(np.add.outer(steps, keys))
    bits >>= np.uint64(11)
    return np.multiply(bits.view(np.int64), 2.0**-53, dtype=np.float64)


def _mixed(bits: Keys) -> Keys:
    bits ^= bits >> np.uint64(30)
    bits *= np.uint64(0xBF58476D1CE4E5B9)
    bits ^= bits >> np.uint64(27)
    bits *= np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return bits


def normal_scores(shares: Floats) -> Floats:
    """The inverse of the standard normal distribution function."""
    return _interpolated(_scores(), shares)


def normal_shares(scores: Floats) -> Floats:
    """The standard normal distribution function."""
    return _interpolated(_shares(), np.clip(scores / (2 * _WIDEST_SCORE) + 0.5, 0, 1))


def _interpolated(table: Floats, fractions: Floats) -> Floats:
    """`numpy.interp` would search for each knot, although they are evenly spaced."""
    places = fractions * _KNOTS
    knots = np.minimum(places.astype(np.int64), _KNOTS - 1)
    found: Floats = table[knots] + (places - knots) * np.diff(table)[knots]
    return found


@cache
def _scores() -> Floats:
    edge = 0.15 / _KNOTS  # in place of 0 and 1, whose scores are infinite
    shares = np.clip(np.linspace(0, 1, _KNOTS + 1), edge, 1 - edge)
    return np.array(list(map(NormalDist().inv_cdf, shares.tolist())))


@cache
def _shares() -> Floats:
    scores = np.linspace(-_WIDEST_SCORE, _WIDEST_SCORE, _KNOTS + 1)
    return np.array(list(map(NormalDist().cdf, scores.tolist())))
