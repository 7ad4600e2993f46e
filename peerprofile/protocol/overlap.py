"""How much another ballot has in common with ours."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

# Ballots that are compared in one pass, which bounds its memory.
_AT_ONCE = 32


class Keyed(Protocol):
    """The part of a ballot, live or absentee, that says which items it holds."""

    @property
    def counts(self) -> bytes: ...
    @property
    def keys(self) -> bytes: ...


class Overlap:
    """Our own ballot, laid out to be compared with many others."""

    def __init__(self, ours: Keyed) -> None:
        self._size = len(ours.counts)
        self._keys = np.sort(np.frombuffer(ours.keys, "<u8"))

    def in_common(self, theirs: Keyed) -> int:
        """How many of their items share a key with one of ours."""
        return int(self._in_common([theirs])[0]) if self._size and theirs.counts else 0

    def similarity(self, theirs: Keyed, *, less: int = 0) -> float:
        """The cosine of the two sets of likes, counting `less` fewer in common than there are."""
        return (self.in_common(theirs) - less) / math.sqrt(max(1, self._size * len(theirs.counts)))

    def similarities(self, ballots: Sequence[Keyed]) -> list[float]:
        """The same for many ballots, none of them empty."""
        if not self._size:
            return [0.0] * len(ballots)
        cosines: list[float] = []
        for start in range(0, len(ballots), _AT_ONCE):
            some = ballots[start : start + _AT_ONCE]
            sizes = [self._size * len(ballot.counts) for ballot in some]
            cosines += (self._in_common(some) / np.sqrt(sizes)).tolist()
        return cosines

    def _in_common(self, ballots: Sequence[Keyed]) -> NDArray[np.intp]:
        keys = np.frombuffer(b"".join([ballot.keys for ballot in ballots]), "<u8")
        found = self._keys.take(self._keys.searchsorted(keys), mode="clip") == keys
        each = [ballot.counts for ballot in ballots]
        counts = np.frombuffer(b"".join(each), np.uint8).astype(np.intp)
        matched = np.logical_or.reduceat(found, counts.cumsum() - counts)
        starts = [0, *accumulate(map(len, each[:-1]))]
        return np.minimum(np.add.reduceat(matched, starts, dtype=np.intp), self._size)
