"""A crowd's raters: who likes what, and which of them a query should hear."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from peerprofile.crowd.gaps import GapLists, Indices
from peerprofile.crowd.storage import Crowd
from peerprofile.taste.items import KINDS

# A crowd of up to this many is heard whole. A fit's time grows with the cube of its voters.
WHOLE = 800
NEAREST = 200
# Raters at random show what everybody likes anyway, which the nearest alone cannot.
RANDOM = 400
# Fans that are heard on what is like an item.
_FANS = 450
# What a rating between a dislike and a like is worth: having chosen to see it says much.
LUKEWARM = 0.5
# Fans that are read to find the nearest raters, from the asker's rarest items up.
_MOST_FANS = 4_000_000

Floats = NDArray[np.float32]


class Raters:
    """The arrays of one crowd. Items go by their numbers in it."""

    def __init__(self, crowd: Crowd) -> None:
        self.likes = np.frombuffer(crowd.array("likes"), np.uint32)
        self.kinds = np.frombuffer(crowd.array("kinds"), np.uint8)
        self.years = np.frombuffer(crowd.array("years"), np.uint16)
        self.genres, self._genre_names = np.frombuffer(crowd.array("genres"), "<u8"), crowd.genres
        self.keys = np.frombuffer(crowd.array("keys"), "<u8")
        self.key_items = np.frombuffer(crowd.array("key_items"), np.uint32)
        self.sizes = np.frombuffer(crowd.array("sizes"), np.uint32)
        self.fans = GapLists(crowd.array("fans"), crowd.array("fan_starts"))
        self._opinions = GapLists(crowd.array("opinions"), crowd.array("opinion_starts"))

    def find(self, keys: NDArray[np.uint64]) -> Indices:
        """For each hashed key, the item that has it, or -1."""
        if not len(self.keys):
            return np.full(len(keys), -1)
        places = np.minimum(self.keys.searchsorted(keys), len(self.keys) - 1)
        return np.where(self.keys[places] == keys, self.key_items[places].astype(np.intp), -1)

    def keys_of(self, items: NDArray[np.bool_]) -> NDArray[np.uint64]:
        """All the hashed keys of these items, sorted."""
        return self.keys[items[self.key_items]]

    def in_genres(self, genres: Iterable[str]) -> NDArray[np.bool_]:
        """The items that have any of these, which are spelled as in this crowd."""
        bits = sum(1 << self._genre_names.index(genre) for genre in genres)
        return np.asarray(self.genres & np.uint64(bits), np.bool_)

    def count_genres(self, kind: str | None) -> dict[str, int]:
        is_counted = self.kinds == KINDS.index(kind) if kind else True
        return {g: int((self.in_genres([g]) & is_counted).sum()) for g in self._genre_names}

    def closeness(self, own: Floats) -> Floats:
        """Each rater's cosine with someone who gives the items these weights, up to a factor."""
        items = own.nonzero()[0][::-1]
        overlaps = np.zeros(len(self.sizes), np.float32)
        for item in items[self.likes[items].cumsum() <= _MOST_FANS].tolist():
            np.add.at(overlaps, self.fans[item], own[item])
        overlaps /= np.sqrt(np.maximum(self.sizes, 1), dtype=np.float32)
        return overlaps

    def choose(self, closeness: Floats) -> Indices:
        """The raters to hear, the nearest first. The same taste always gets the same ones."""
        raters = np.random.default_rng(0).permutation(self.sizes.nonzero()[0])
        if len(raters) <= WHOLE:
            return raters[np.argsort(-closeness[raters], kind="stable")]
        near = np.argpartition(-closeness[raters], NEAREST)[:NEAREST]
        near = near[np.argsort(-closeness[raters[near]], kind="stable")]
        return np.concatenate([raters[near], np.delete(raters, near)[:RANDOM]])

    def choose_fans(self, items: Indices) -> Indices:
        """The raters to hear on what is like these items: a fair sample of each one's fans."""
        raters, rng = self.sizes.nonzero()[0], np.random.default_rng(0)
        if len(raters) <= WHOLE:
            return raters
        fans = [rng.permutation(self.fans[item])[: _FANS // len(items)] for item in items]
        return np.unique(np.concatenate([rng.choice(raters, 1), *fans]))  # never nobody

    def opinions(self, raters: Indices) -> tuple[Indices, Indices, Floats]:
        """For each opinion of these raters: the rater's place, the item, and 1 or LUKEWARM."""
        places, codes = self._opinions.take(raters)
        return places, codes >> 1, np.array([LUKEWARM, 1], np.float32)[codes & 1]
