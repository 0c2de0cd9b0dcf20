"""Random numbers that depend only on a seed, on what they are for, and on the world's number.

So an activity has the same luck in every version and option of its plan, whatever else is added
or taken away, and worlds can be drawn in any order. The mixing function is MurmurHash3's last
step. All is in 32 bits, in which NumPy is several times faster than in 64.
"""

from collections.abc import Iterable
from functools import cache
from hashlib import blake2b
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

Keys = NDArray[np.uint32]
Floats = NDArray[np.float32]

_STEP = np.uint32(0x9E3779B9)
_KNOTS = 2**13  # of the tables of the normal distribution
_WIDEST_SCORE = 5.0


def keys_of(seed: int, purpose: str, names: Iterable[str]) -> Keys:
    """A stream of random numbers for each name."""
    texts = (f"{seed}\0{purpose}\0{name}".encode(errors="surrogatepass") for name in names)
    return np.frombuffer(b"".join(blake2b(t, digest_size=4).digest() for t in texts), "<u4")


def numbered(keys: Keys, numbers: range) -> Keys:
    """Further streams, on a new last axis."""
    return _mixed(keys[..., None] + np.arange(numbers.start, numbers.stop, dtype=np.uint32) * _STEP)


def uniform(keys: Keys, worlds: range) -> Floats:
    """From 0 to under 1, by world and then in the shape of the keys."""
    steps = np.arange(worlds.start, worlds.stop, dtype=np.uint32) * _STEP
    bits = _mixed(np.add.outer(steps, keys))
    bits >>= 8
    return bits.view(np.int32).astype(np.float32) * np.float32(2**-24)


def _mixed(bits: Keys) -> Keys:
    bits ^= bits >> 16
    bits *= 0x85EBCA6B
    bits ^= bits >> 13
    bits *= 0xC2B2AE35
    bits ^= bits >> 16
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
    below = np.minimum(np.floor(places), _KNOTS - 1)
    knots = below.astype(np.intp)
    found: Floats = table.take(knots) + (places - below) * np.diff(table).take(knots)
    return found


@cache
def _scores() -> Floats:
    edge = 0.15 / _KNOTS  # in place of 0 and 1, whose scores are infinite
    shares = np.clip(np.linspace(0, 1, _KNOTS + 1), edge, 1 - edge)
    return np.array(list(map(NormalDist().inv_cdf, shares.tolist())), np.float32)


@cache
def _shares() -> Floats:
    scores = np.linspace(-_WIDEST_SCORE, _WIDEST_SCORE, _KNOTS + 1)
    return np.array(list(map(NormalDist().cdf, scores.tolist())), np.float32)
