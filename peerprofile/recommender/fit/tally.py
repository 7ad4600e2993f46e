"""Ballots as a voters × items table, though voters spell the same item in different ways.

Joining every two entries that share a key would let one bad ballot glue unrelated items
together. So each entry goes to the column of its most widely held key, and one ballot's word
moves only its own entries. Anything more takes two voters who agree.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property, lru_cache
from itertools import chain, product

import msgpack
import numpy as np
from numpy.typing import NDArray

from peerprofile.recommender.fit.bridges import Claim, Entry, believed
from peerprofile.recommender.history import History
from peerprofile.taste.ballots import Ballot, hashed_key, hashed_keys, open_item, title_of
from peerprofile.taste.items import KINDS, YEARS, Item
from peerprofile.taste.matching import is_opaque
from peerprofile.taste.titles import NUMBER_WORDS, number_style

Indices = NDArray[np.intp]
Hashes = NDArray[np.uint64]

# The most voted columns, whose titles are compared with the asker's: all of eight full ballots.
_NEAR_COLUMNS = 2048


class Tally:
    """The votes on a set of ballots, of which at least one must not be empty.

    An entry is one item on one ballot, and a column is one item across all of them.
    """

    def __init__(self, ballots: Sequence[Ballot]) -> None:
        self.voters = len(ballots)
        self._packed = list(chain.from_iterable(ballot.items for ballot in ballots))
        counts = np.frombuffer(b"".join(b.counts for b in ballots), np.uint8).astype(np.intp)
        kinds = np.frombuffer(b"".join(b.kinds for b in ballots), np.uint8)
        self._starts = counts.cumsum() - counts
        self._entry_of_key = np.repeat(np.arange(len(counts)), counts)
        self._matched: tuple[History, Indices] | None = None
        self._open = lru_cache(maxsize=1024)(open_item)
        hashes = np.frombuffer(b"".join(b.keys for b in ballots), "<u8")
        self._hashes, self._keys = np.unique(hashes, return_inverse=True)
        if (is_number := _is_number_key(self._hashes)).any():
            apart = self._with_numbers_apart(hashes, is_number[self._keys])
            self._hashes, self._keys = np.unique(apart, return_inverse=True)
        self._is_number = _is_number_key(self._hashes)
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
        # Matching titles is most of a query, and trying another filter changes none of it.
        if self._matched is None or self._matched[0] is not history:
            self._matched = history, self._match(history)
        return self._matched[1].copy()

    def _match(self, history: History) -> Indices:
        of_key = history.find(self._hashes)
        # Such a key stands for both "9" and "Nine", so the titles must be compared.
        of_key[self._is_number] = -1
        rated, of_entry = self._agreed(of_key)
        bridged = believed(
            self._claims(of_entry, rated),
            lambda place: None if history.listed[place] else history.items[place],
            lambda column: self._entries(self._column == column),
            lambda place: self._entries(of_entry == place),
        )
        rated[list(bridged)] = list(bridged.values())
        for column, place in list(self._near(history, rated)):
            rated[column] = place
        return rated

    def is_known(self, column: int, history: History) -> bool:
        """Whether the person knows the column's item, under any name that may be its.

        One voter's aliases cannot hide what others vote for: it takes two, or all of them.
        """
        spellings = self._spellings(column)
        knowing = sum(count for item, count in spellings if item in history.seen)
        return knowing >= min(2, sum(count for _, count in spellings))

    def look_up(self, find: Callable[[NDArray[np.uint64]], Indices]) -> Indices:
        """For each column, the number that `find` gives for one of its hashed keys, or -1."""
        return self._agreed(find(self._hashes))[0]

    def holding(self, keys: Hashes) -> NDArray[np.bool_]:
        """The columns that have one of these sorted keys."""
        if not len(keys):
            return np.zeros(self.items, np.bool_)
        return self.look_up(lambda ours: np.where(_is_among(ours, keys), 0, -1)) >= 0

    @cached_property
    def titles(self) -> list[str]:
        """Each column's title as one of its voters gave it, unchecked."""
        return [title_of(self._packed[entry]) for entry in self._samples().tolist()]

    @cached_property
    def years(self) -> Indices:
        """Each column's year as one of its voters gave it, unchecked, or 0."""
        years = np.array([_year_of(self._packed[n]) for n in self._samples().tolist()], np.intp)
        # One ballot's false year must not hide a film that others like, so those are checked.
        last = self._samples(last=True)
        for column in np.flatnonzero(self.votes > 1).tolist():
            if _year_of(self._packed[last[column]]) != years[column]:
                years[column] = ((item := self.item(column)) and item.year) or 0
        return years

    def item(self, column: int) -> Item | None:
        """The column's item as most voters spell it, with an IMDb id if one of those gave it."""
        key, spellings = self._key(column), self._spellings(column)
        support = Counter[str]()
        for item, count in spellings:
            support[item.marks[0]] += count

        def standing(item: Item) -> tuple[int, bool, bool]:
            return support[item.marks[0]], _counted_keys(item)[0] == key, bool(item.url)

        return max((item for item, _ in spellings), key=standing, default=None)

    def _agreed(self, of_key: Indices) -> tuple[Indices, Indices]:
        """From a number for each key, or -1, the number for each column and for each entry.

        A column takes that of its own key, or else one that two of its voters agree on, or all.
        """
        of_entry = np.maximum.reduceat(of_key[self._keys], self._starts)
        found = np.full(self.items, -1)
        np.maximum.at(found, self._column, of_entry)
        same = ((of_entry >= 0) & (of_entry == found[self._column])).nonzero()[0]
        agreeing = self._count(self._column[same], self._voter[same], self.items)
        found[(agreeing < 2) & (agreeing < self.votes)] = -1
        direct = of_key[self._column_keys]
        return np.where(direct >= 0, direct, found), of_entry

    def _samples(self, *, last: bool = False) -> Indices:
        """The first or the last entry of each column."""
        entries = np.arange(len(self._column))[:: 1 if last else -1]
        samples = np.zeros(self.items, np.intp)
        samples[self._column[entries]] = entries
        return samples

    def _key(self, column: int) -> bytes:
        return bytes(self._hashes[self._column_keys[column]].tobytes())

    def _spellings(self, column: int) -> list[tuple[Item, int]]:
        """The items in a column whose keys are as their ballots said, each with its votes."""
        entries = (self._column == column).nonzero()[0].tolist()
        voters, key = self._voter[entries].tolist(), self._key(column)
        by_voter = {voter: self._packed[n] for voter, n in zip(voters, entries, strict=True)}
        opened = ((self._open(p), n) for p, n in Counter(by_voter.values()).most_common())
        return [(item, count) for item, count in opened if item and key in _counted_keys(item)]

    def _entries(self, wanted: NDArray[np.bool_]) -> list[Entry]:
        return list(filter(None, map(self._entry, wanted.nonzero()[0].tolist())))

    def _entry(self, entry: int) -> Entry | None:
        item = self._open(self._packed[entry])
        return Entry(int(self._voter[entry]), item) if item else None

    def _claims(self, of_entry: Indices, rated: Indices) -> Iterator[Claim]:
        """The entries that share one key with a rating, and another with a column not rated."""
        column_of_key = np.full(len(self._hashes), -1)
        column_of_key[self._column_keys] = np.where(rated < 0, np.arange(self.items), -1)
        columns = column_of_key[self._keys]
        claiming = (columns >= 0) & (of_entry[self._entry_of_key] >= 0)
        for entry, column in zip(
            self._entry_of_key[claiming].tolist(), columns[claiming].tolist(), strict=True
        ):
            if witness := self._entry(entry):
                yield Claim(column, int(of_entry[entry]), witness)

    def _near(self, history: History, rated: Indices) -> Iterator[tuple[int, int]]:
        """The columns that are a rating with another year, subtitle, kind or order of authors."""
        if all(map(is_opaque, history.items)):  # a bare id is near to nothing
            return
        entry_of_column = self._samples(last=True)
        columns = np.argsort(-self.votes, kind="stable")[:_NEAR_COLUMNS]
        columns = columns[rated[columns] < 0]
        for column, entry in zip(columns.tolist(), entry_of_column[columns].tolist(), strict=True):
            if not history.seen.may_hold(title_of(self._packed[entry])):
                continue
            place = history.seen.place_of(item) if (item := self.item(column)) else None
            if place is None or not self.is_known(column, history):
                continue
            # A voter who likes both this and the rated item itself shows that they are two.
            if not np.isin(self.rows[rated[self.columns] == place], self.voters_for(column)).any():
                yield column, place

    def _with_numbers_apart(self, hashes: Hashes, is_number: NDArray[np.bool_]) -> Hashes:
        """Gives a title such as "Nine" a key of its own, apart from that of "9"."""
        hashes = hashes.copy()
        for n in is_number.nonzero()[0].tolist():
            item = self._open(self._packed[self._entry_of_key[n]])
            if item and (keys := _counted_keys(item)) != hashed_keys(item):
                hashes[n] = int.from_bytes(keys[0], "little")
        return hashes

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


def _year_of(packed: bytes) -> int:
    """It is far quicker than `open_item`."""
    try:
        year = msgpack.unpackb(packed, use_list=False)[2]
    except (ValueError, TypeError, LookupError, msgpack.UnpackException):
        return 0
    return year if type(year) is int and year in YEARS else 0


def _counted_keys(item: Item) -> list[bytes]:
    """The item's hashed keys, the first being another if the title is a number in words."""
    keys = hashed_keys(item)
    if number_style(item.title) == "word" and _is_number_key(np.frombuffer(keys[0], "<u8"))[0]:
        keys[0] = hashed_key(f"{item.marks[0]} in words")
    return keys


def _is_number_key(hashes: Hashes) -> NDArray[np.bool_]:
    return _is_among(hashes, _number_keys())


def _is_among(hashes: Hashes, keys: Hashes) -> NDArray[np.bool_]:
    found: NDArray[np.bool_] = keys.take(keys.searchsorted(hashes), mode="clip") == hashes
    return found


@cache
def _number_keys() -> Hashes:
    """The hashed keys of all titles that are a number which normalising also reads in words."""
    details = [("artist", ""), *product(("film", "series", "game"), ("", *range(1900, 2060)))]
    numbers = range(1, len(NUMBER_WORDS) + 1)
    keys = (hashed_key(f"{kind}:{n}:{year}") for kind, year in details for n in numbers)
    return np.sort(np.frombuffer(b"".join(keys), "<u8"))
