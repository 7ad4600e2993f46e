"""All of a person's ratings, private ones too, laid out for ranking. This never leaves them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from peerprofile.taste.ballots import hashed_keys
from peerprofile.taste.matching import Listed, listed_as
from peerprofile.taste.ratings import DEFAULT_LIKE, Rating
from peerprofile.taste.seen import SeenItems


class History:
    """The asker's ratings as arrays, with an index from hashed keys to ratings.

    `lookup` gives an item as a catalogue lists it. Its ids and titles then count as the rating's.
    """

    def __init__(
        self,
        ratings: Sequence[Rating],
        like: float = DEFAULT_LIKE,
        lookup: Listed | None = None,
    ) -> None:
        self.ratings = ratings
        self.like = like
        self.rated = sum(rating.stars is not None for rating in ratings)
        self.liked = np.array([rating.is_like(like) for rating in ratings], np.bool_)
        # What `rewatch` lets back in: likes, and what was seen and neither rated nor dismissed.
        unrated = [rating.stars is None and not rating.dismissed for rating in ratings]
        self.rewatchable = self.liked | np.array(unrated, np.bool_)
        self.weights = np.array([_weight(rating, like) for rating in ratings], np.float32)
        # For each rating, its listing in the catalogue, and its item under all known names.
        self.listed = [listed_as(r.item, lookup) if lookup else None for r in ratings]
        self.items = [
            rating.item.also_listed_as(listed) if listed else rating.item
            for rating, listed in zip(ratings, self.listed, strict=True)
        ]
        self.seen = SeenItems(self.items)
        keys = np.frombuffer(b"".join(key for i in self.items for key in hashed_keys(i)), "<u8")
        owners = np.repeat(np.arange(len(ratings)), [len(item.keys) for item in self.items] or 0)
        order = keys.argsort()
        self._keys, self._owners = keys[order], owners[order]

    def find(self, keys: NDArray[np.uint64]) -> NDArray[np.intp]:
        """For each hashed key, the place of the rating that has it, or -1."""
        if not self.ratings:
            return np.full(len(keys), -1)
        places = np.minimum(self._keys.searchsorted(keys), len(self._keys) - 1)
        return np.where(self._keys[places] == keys, self._owners[places], -1)


def _weight(rating: Rating, like: float) -> float:
    if rating.stars is not None and rating.is_like(like):
        return 1 + 0.2 * (rating.stars - 4)
    # Having chosen to see something says much about taste, even if it disappointed.
    return 0 if rating.dismissed and rating.stars is None else 0.5
