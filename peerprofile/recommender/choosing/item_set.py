"""A set of items that can be laid against all the columns of a fit at once."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from peerprofile.taste.ballots import hashed_key, hashed_keys
from peerprofile.taste.items import YEARS, Item
from peerprofile.taste.matching import distinct
from peerprofile.taste.seen import SeenItems

Hashes = NDArray[np.uint64]


class ItemSet:
    """Items by their hashed keys. A film also goes by the years beside its own, as services do."""

    def __init__(self, items: Iterable[Item] = ()) -> None:
        self.items = list(items)
        self._places: dict[bytes, list[int]] = {}
        for place, item in enumerate(self.items):
            for key in (*hashed_keys(item), *_keys_of_near_years(item)):
                self._places.setdefault(key, []).append(place)
        self.keys = sorted_keys(self._places)

    def __contains__(self, item: Item) -> bool:
        return bool(self.places_of(item))

    def places_of(self, item: Item) -> list[int]:
        """The places of the items that share a key with this one, and are not shown to differ."""
        places = {place for key in hashed_keys(item) for place in self._places.get(key, ())}
        return sorted(place for place in places if not distinct(self.items[place], item))

    def keys_of(self, places: set[int]) -> Hashes:
        return sorted_keys(k for k, held in self._places.items() if not places.isdisjoint(held))

    @cached_property
    def loosely(self) -> SeenItems:
        """The same items, known under shorter titles too. That suits leaving them out."""
        return SeenItems(self.items)


def sorted_keys(keys: Iterable[bytes]) -> Hashes:
    return np.sort(np.frombuffer(b"".join(keys), "<u8"))


def _keys_of_near_years(item: Item) -> Iterator[bytes]:
    if item.kind == "film" and item.year:
        for year in (item.year - 1, item.year + 1):
            if year in YEARS:
                yield hashed_key(replace(item, year=year, ids=(), aliases=()).marks[0])
