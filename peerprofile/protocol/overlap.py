"""How much another ballot has in common with ours."""

import math
from typing import Protocol

import numpy as np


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
        if not self._size or not theirs.counts:
            return 0
        keys = np.frombuffer(theirs.keys, "<u8")
        found = self._keys.take(self._keys.searchsorted(keys), mode="clip") == keys
        counts = np.frombuffer(theirs.counts, np.uint8).astype(np.intp)
        matched = np.logical_or.reduceat(found, counts.cumsum() - counts)
        return min(int(np.count_nonzero(matched)), self._size)

    def similarity(self, theirs: Keyed, *, less: int = 0) -> float:
        """The cosine of the two sets of likes, counting `less` fewer in common than there are."""
        return (self.in_common(theirs) - less) / math.sqrt(max(1, self._size * len(theirs.counts)))
