"""Ballots as a voters × items table, though voters spell the same item in different ways.

Joining every two entries that share a key would let one bad ballot glue unrelated items
together. So each entry goes to the column of its most widely held key, and one ballot's word
moves only its own entries. Anything more takes two voters who agree.
"""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from peerprofile.recommender.history import History
from peerprofile.taste.ballots import Ballot, hashed_keys, open_item
from peerprofile.taste.items import KINDS, Item

Indices = NDArray[np.intp]


class Tally:
    """The votes on a set of ballots, of which at least one must not be empty.

    An entry is one item on one ballot, and a column is one item across all of them.
    """

    def __init__(self, ballots: Sequence[Ballot]) -> None:
        self.voters = len(ballots)
        self._packed = [packed for ballot in ballots for packed in ballot.items]
        counts = np.frombuffer(b"".join(b.counts for b in ballots), np.uint8).astype(np.intp)
        kinds = np.frombuffer(b"".join(b.kinds for b in ballots), np.uint8)
        self._starts = counts.cumsum() - counts
        hashes = np.frombuffer(b"".join(b.keys for b in ballots), "<u8")
        self._hashes, self._keys = np.unique(hashes, return_inverse=True)
        self._voter = np.repeat(np.arange(self.voters), [len(b.items) for b in ballots])

        self._picks = self._pick(np.repeat(self._voter, counts), counts)
        used = np.zeros(len(self._hashes), np.bool_)
        used[self._picks] = True
        self._column_keys = used.nonzero()[0]
        self._column = (used.cumsum() - 1)[self._picks]
        self.items = len(self._column_keys)
        # One pair for each vote, by column. An item that a ballot repeats counts once.
        self.columns, self.rows = self._distinct(self._column, self._voter)
        self.votes = np.bincount(self.columns, minlength=self.items)
        self._first = self.votes.cumsum() - self.votes
        # As most voters say, or one ballot could hide a film from a query for films.
        said = self._column * (len(KINDS) + 1) + np.minimum(kinds, len(KINDS))
        support = self._count(said, self._voter, self.items * (len(KINDS) + 1))
        self.kinds = support.reshape(self.items, -1).argmax(axis=1)

    def voters_for(self, column: int) -> Indices:
        return self.rows[self._first[column] : self._first[column] + self.votes[column]]

    def rated(self, history: History) -> Indices:
        """For each column, the place of the person's own rating of it, or -1."""
        of_key = history.find(self._hashes)
        of_entry = np.maximum.reduceat(of_key[self._keys], self._starts)
        matched = (of_entry >= 0).nonzero()[0]
        agreeing = self._count(self._column[matched], self._voter[matched], self.items)
        rated = np.full(self.items, -1)
        rated[self._column[matched]] = of_entry[matched]
        rated[(agreeing < 2) & (agreeing < self.votes)] = -1
        direct = of_key[self._column_keys]
        return np.where(direct >= 0, direct, rated)

    def look_up(self, find: Callable[[NDArray[np.uint64]], Indices]) -> Indices:
        """For each column, the number that `find` gives for one of its hashed keys, or -1."""
        of_key = find(self._hashes)
        of_entry = np.maximum.reduceat(of_key[self._keys], self._starts)
        found = np.full(self.items, -1)
        np.maximum.at(found, self._column, of_entry)
        same = (of_entry == found[self._column]).nonzero()[0]
        agreeing = self._count(self._column[same], self._voter[same], self.items)
        found[(agreeing < 2) & (agreeing < self.votes)] = -1
        direct = of_key[self._column_keys]
        return np.where(direct >= 0, direct, found)

    def item(self, column: int) -> Item | None:
        """The column's item as most voters spell it, with an IMDb id if one of those gave it."""
        key = self._hashes[self._column_keys[column]].tobytes()
        entries = (self._column == column).nonzero()[0].tolist()
        spellings = Counter(packed for _, packed in self._by_voter(entries).items())
        opened = [(open_item(packed), count) for packed, count in spellings.most_common()]
        true = [(item, count) for item, count in opened if item and key in hashed_keys(item)]
        support = Counter[str]()
        for item, count in true:
            support[item.marks[0]] += count
        items = (item for item, _ in true)
        return max(items, key=lambda i: (support[i.marks[0]], bool(i.url)), default=None)

    def _by_voter(self, entries: list[int]) -> dict[int, bytes]:
        voters = self._voter[entries].tolist()
        return {voter: self._packed[entry] for voter, entry in zip(voters, entries, strict=True)}

    def _pick(self, voter_of_key: Indices, counts: Indices) -> Indices:
        """For each entry, the key of its column."""
        size = len(self._hashes)
        support = self._count(self._keys, voter_of_key, size)
        ranks = support * size + np.arange(size)
        picks: Indices = np.maximum.reduceat(ranks[self._keys], self._starts) % size

        # An entry may lack the popular key, as a translated title does. It follows the others
        # who hold its own key, if most of them, and at least two, went to one column.
        picked = np.zeros(size, np.bool_)
        picked[picks] = True
        pick_of_key = np.repeat(picks, counts)
        split = (picked[self._keys] & (pick_of_key != self._keys)).nonzero()[0]
        pairs, _ = self._distinct(
            self._keys[split] * size + pick_of_key[split], voter_of_key[split]
        )
        pairs, agreeing = np.unique(pairs, return_counts=True)
        keys, targets = np.divmod(pairs, size)
        followed = (agreeing >= 2) & (2 * agreeing > support[keys])
        target = np.arange(size)
        target[keys[followed]] = targets[followed]
        return target[picks]

    def _distinct(self, values: Indices, voters: Indices) -> tuple[Indices, Indices]:
        pairs = np.sort(values * self.voters + voters)
        return np.divmod(pairs[np.diff(pairs, prepend=-1) != 0], self.voters)

    def _count(self, values: Indices, voters: Indices, size: int) -> Indices:
        """How many different voters gave each value."""
        return np.bincount(self._distinct(values, voters)[0], minlength=size)
