"""Fingerprints of shared likes, and the similarity of two of them."""

import math
from collections.abc import Iterable, Sequence
from hashlib import blake2b
from typing import Self

import numpy as np
from numpy.typing import NDArray

from peerprofile import limits
from peerprofile.taste.items import Item

# With fewer bits, chance collisions outnumber the likes that people with short lists share.
BITS = 65_536


class Fingerprint:
    """A set of likes as 65,536 bits, of which each like sets one or two.

    It is kept and sent as the positions of the set bits: ascending little-endian 16-bit numbers.
    """

    __slots__ = ("_set", "packed", "positions", "version")

    def __init__(self, packed: bytes) -> None:
        # A like sets at most two bits. The cap also refuses a fingerprint that matches everyone.
        if len(packed) % 2 or len(packed) // 2 > 2 * limits.SHARED_LIKES:
            raise ValueError("a fingerprint of the wrong size")
        self.packed = packed
        self.positions = np.frombuffer(packed, "<u2")
        if (self.positions[1:] <= self.positions[:-1]).any():
            raise ValueError("a fingerprint out of order")
        self.version = blake2b(packed, digest_size=8).digest()
        self._set: frozenset[int] | None = None  # made for the one that others are measured by

    @classmethod
    def of(cls, likes: Iterable[Item]) -> Self:
        hashes = {blake2b(m.encode(), digest_size=8).digest() for i in likes for m in i.marks}
        positions = sorted({int.from_bytes(digest[:2], "little") for digest in hashes})
        return cls(np.array(positions, "<u2").tobytes())

    def __len__(self) -> int:
        return len(self.positions)

    def bits(self) -> NDArray[np.bool_]:
        bits = np.zeros(BITS, np.bool_)
        bits.put(self.positions, True)
        return bits

    def similarity(self, other: "Fingerprint") -> float:
        """Pearson correlation, cut at 0, and 0 where it is undefined: the paper's A_uv."""
        a, b = len(self.positions), len(other.positions)
        if not a or not b:
            return 0.0
        self._set = self._set or frozenset(self.positions.tolist())
        both = len(self._set.intersection(other.positions.tolist()))
        return max(0.0, (BITS * both - a * b) / math.sqrt(a * (BITS - a) * b * (BITS - b)))


class Fingerprints:
    """One or more fingerprints, none empty, laid out to be compared with another all at once."""

    def __init__(self, members: Sequence[Fingerprint]) -> None:
        packed = [member.packed for member in members]
        sizes = np.array(list(map(len, packed))) // 2
        self._positions = np.frombuffer(b"".join(packed), "<u2")
        self._starts = sizes.cumsum() - sizes
        self._shares = sizes / BITS
        self._scales = BITS / np.sqrt(sizes * (BITS - sizes))

    def similarities(self, other: Fingerprint) -> NDArray[np.float64]:
        """As `Fingerprint.similarity`, but not cut at 0."""
        size = len(other.positions) or 1
        both = np.add.reduceat(other.bits().take(self._positions), self._starts, dtype=np.int16)
        spread = math.sqrt(size * (BITS - size))
        correlations: NDArray[np.float64] = (both - size * self._shares) * self._scales / spread
        return correlations
