"""Small helpers for the arrays of L or L × L numbers that peers hold."""

import math

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def length(array: Array) -> float:
    """Euclidean or Frobenius norm: several times quicker than numpy's on arrays this small."""
    flat = array.ravel()
    return math.sqrt(flat.dot(flat))


def cut(array: Array, longest: float) -> Array:
    size = length(array)
    return array if size <= longest else array * (longest / size)


def pack_profile(profile: Array) -> bytes:
    """A byte for each dimension blurs distances by about 0.01, and cannot hold NaN."""
    return np.rint(profile * 127).astype(np.int8).tobytes()


def unpack_profile(packed: bytes) -> Array:
    return np.frombuffer(packed, np.int8) / 127
