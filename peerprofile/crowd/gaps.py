"""Many sorted lists of numbers, at about two bytes for each number.

A list is stored as the gaps between its numbers, in 16 bits. The largest gap, `SKIP`, moves on
without giving a number, so a longer gap is some skips and a remainder.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

SKIP = 2**16 - 1
# Pairs that are worked on at a time, which bounds the memory of a conversion.
_BATCH = 2**20

Indices = NDArray[np.intp]
# A list's number in the high 32 bits, and one of its members in the low 32.
Pairs = NDArray[np.int64]


class GapLists:
    """The lists, read straight from the arrays that `encode` made."""

    def __init__(self, gaps: memoryview, starts: memoryview) -> None:
        self._gaps = np.frombuffer(gaps, np.uint16)
        self._starts = np.frombuffer(starts, np.int64)

    def __getitem__(self, number: int) -> Indices:
        gaps = self._gaps[self._starts[number] : self._starts[number + 1]]
        members = gaps.cumsum(dtype=np.intp)
        return members[gaps != SKIP] if gaps.max(initial=0) == SKIP else members

    def take(self, numbers: Indices) -> tuple[Indices, Indices]:
        """Each member of these lists, after the place in `numbers` of the list that holds it."""
        lists = [self[number] for number in numbers.tolist()]
        places = np.repeat(np.arange(len(lists)), [len(members) for members in lists] or 0)
        return places, np.concatenate([np.empty(0, np.intp), *lists])


def encode(pairs: Pairs, lists: int) -> tuple[memoryview, memoryview]:
    """The gaps, and where each list starts among them, from pairs that are sorted and distinct."""
    encoded, lengths = bytearray(), np.zeros(lists + 1, np.int64)
    for batch in batches(len(pairs)):
        numbers, members = split(pairs[batch])
        gaps = np.diff(pairs[batch], prepend=pairs[batch.start - 1] if batch.start else 0)
        # From one list to the next the difference takes in the high bits, and is no gap.
        skips, rests = np.divmod(np.minimum(gaps, members), SKIP)
        ends = (skips + 1).cumsum()
        written = np.full(ends[-1], SKIP, np.uint16)
        written[ends - 1] = rests
        encoded += written.data
        counts = np.bincount(numbers - numbers[0], skips + 1).astype(np.int64)
        lengths[numbers[0] + 1 : numbers[-1] + 2] += counts
    return memoryview(encoded), lengths.cumsum().data


def split(pairs: Pairs) -> tuple[Pairs, Pairs]:
    return pairs >> 32, pairs & 0xFFFF_FFFF


def batches(length: int) -> Iterator[slice]:
    return (slice(start, start + _BATCH) for start in range(0, length, _BATCH))
