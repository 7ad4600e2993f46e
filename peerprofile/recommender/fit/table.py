"""A sparse voters × items table, with the few products that a ranking needs."""

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.intp]
Floats = NDArray[np.float32]

# Columns that are laid out in full at a time, which bounds a query's memory.
_BLOCK = 2048
# Laying a column out costs as much as listing the pairs of about one voter in this many.
_SPARSE = 50


class VoteTable:
    """Entries must be sorted by column, with at most one for each voter and item."""

    def __init__(
        self, rows: Indices, columns: Indices, values: Floats, shape: tuple[int, int]
    ) -> None:
        self.rows, self.columns, self.values = rows, columns, values
        self.voters, self.items = shape
        self.counts = np.bincount(columns, minlength=self.items)
        self._starts = self.counts.cumsum() - self.counts

    def times(self, by_item: Floats) -> NDArray[np.float64]:
        """B·y: a number for each voter."""
        entries = self._entries(by_item.nonzero()[0])
        weights = self.values[entries] * by_item[self.columns[entries]]
        return np.bincount(self.rows[entries], weights, self.voters).astype(np.float64)

    def summed(self, by_voter: NDArray[np.float64]) -> NDArray[np.float64]:
        """t·B: a number for each item."""
        weights = self.values * by_voter[self.rows]
        return np.bincount(self.columns, weights, self.items).astype(np.float64)

    def dense(self, columns: Indices) -> Floats:
        """These columns, laid out in full."""
        entries = self._entries(columns)
        places = np.repeat(np.arange(len(columns)), self.counts[columns])
        block = np.zeros((len(columns), self.voters), np.float32)
        block[places, self.rows[entries]] = self.values[entries]
        return block.T

    def gram(self) -> NDArray[np.float64]:
        """B·Bᵀ: how much each two voters have in common."""
        is_full = self.counts > max(1, self.voters // _SPARSE)
        gram = self._pairs(np.flatnonzero(~is_full & (self.counts > 1)))
        full = is_full.nonzero()[0]
        for start in range(0, len(full), _BLOCK):
            block = self.dense(full[start : start + _BLOCK])
            gram += block @ block.T
        np.fill_diagonal(gram, np.bincount(self.rows, self.values**2, self.voters))
        return gram.astype(np.float64)

    def _pairs(self, columns: Indices) -> Floats:
        """These columns' part of the Gram matrix, off its diagonal, pair of voters by pair."""
        sums = np.zeros(self.voters**2, np.float32)
        first, step = self._entries(columns), 1
        ends = np.repeat(self._starts[columns] + self.counts[columns], self.counts[columns])
        while (within := first + step < ends).any():
            first, ends = first[within], ends[within]
            cells = self.rows[first] * self.voters + self.rows[first + step]
            np.add.at(sums, cells, self.values[first] * self.values[first + step])
            step += 1
        half = sums.reshape(self.voters, self.voters)
        return half + half.T

    def _entries(self, columns: Indices) -> Indices:
        counts = self.counts[columns]
        offsets = self._starts[columns] - (counts.cumsum() - counts)
        entries: Indices = np.repeat(offsets, counts) + np.arange(counts.sum())
        return entries
