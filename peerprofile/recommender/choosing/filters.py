"""Which items a list may hold.

Filters act twice. `mask` strikes out columns by their hashed keys and years, all at once, so that
a narrow filter costs no more than a wide one. `admits` then checks each item that is drawn, since
namesakes share keys and a ballot may lie.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from peerprofile.crowd.catalogue import Catalogue, ItemIndex, Listing
from peerprofile.crowd.raters import Raters
from peerprofile.crowd.storage import Crowd
from peerprofile.recommender.choosing.genres import Genres
from peerprofile.recommender.choosing.item_set import Hashes, ItemSet
from peerprofile.recommender.fit.table import Indices
from peerprofile.taste.items import KINDS, YEARS, Item
from peerprofile.taste.seen import SeenItems

Mask = NDArray[np.bool_]


class Columns(Protocol):
    """The items of a fit."""

    @property
    def kinds(self) -> Indices: ...

    @property
    def votes(self) -> Indices:
        """How many friends like each."""

    @property
    def years(self) -> Indices:
        """0 for an undated item."""

    def holding(self, keys: Hashes) -> Mask:
        """The columns that have one of these sorted keys."""


@dataclass(frozen=True)
class Filters:
    """With no arguments, it admits everything."""

    kind: str | None = None
    since: int | None = None
    until: int | None = None
    genres: Sequence[str] = ()
    known_genres: Genres | None = None
    lesser_known: bool = False
    crowds: Sequence[Crowd] = ()  # they tell what is well known
    only: Sequence[ItemSet] = ()  # an item must be in each of these
    wanted: ItemSet | None = None
    left_out: Sequence[SeenItems] = ()  # a fit strikes most of these out by itself

    def mask(self, columns: Columns) -> Mask:
        mask = np.ones(len(columns.kinds), np.bool_)
        if self.kind:
            mask &= columns.kinds == KINDS.index(self.kind)
        if (years := self._years) is not None:
            mask &= (years.start <= columns.years) & (columns.years < years.stop)
        for genre in self.genres:
            assert self.known_genres
            mask &= np.logical_or.reduce(list(map(columns.holding, self.known_genres.keys(genre))))
        if self.lesser_known:
            mask &= ~self._well_known(columns)
        for items in self.only:
            mask &= columns.holding(items.keys)
        if self.wanted and self.wanted.items:
            mask &= ~columns.holding(self.wanted.keys)
        return mask

    def admits(self, item: Item, *other_spellings: Item) -> bool:
        spellings, years = (item, *other_spellings), self._years
        if self.kind not in (None, item.kind) or (years is not None and item.year not in years):
            return False
        left_out = (*self.left_out, self.wanted.loosely if self.wanted else ())
        if any(each in items for items in left_out for each in spellings):
            return False
        if not all(any(each in items for each in spellings) for items in self.only):
            return False
        if self.lesser_known and self._is_famous(item):
            return False
        if self.genres and self.known_genres:
            return set(self.genres) <= {g for each in spellings for g in self.known_genres.of(each)}
        return True

    @property
    def _years(self) -> range | None:
        if self.since is None and self.until is None:
            return None
        return range(self.since or YEARS[0], (self.until or YEARS[-1]) + 1)

    def _well_known(self, columns: Columns) -> Mask:
        """A crowd is the judge of its own kinds, and the friends' votes of any other."""
        judged = [KINDS.index(kind) for crowd in self.crowds for kind in crowd.summary.kinds]
        votes = np.where(np.isin(columns.kinds, judged), 0, columns.votes)
        well_known = votes > _fame_bar(votes)
        for crowd, bar in zip(self.crowds, self._fame_bars, strict=True):
            raters = Raters(crowd)
            well_known |= columns.holding(raters.keys_of(raters.likes > bar))
        return well_known

    def _is_famous(self, item: Item) -> bool:
        """A friend's "Star Wars" shares no key with a crowd's longer title."""
        verdicts = [
            listing.likes > bar
            for crowd, bar in zip(self.crowds, self._fame_bars, strict=True)
            if (listing := Catalogue([crowd]).lookup(item))
        ]
        return any(verdicts) if verdicts else bool(self._famous.places_of(item))

    @cached_property
    def _famous(self) -> SeenItems:
        listings: list[Listing | None] = []
        for crowd, bar in zip(self.crowds, self._fame_bars, strict=True):
            numbers = np.flatnonzero(Raters(crowd).likes > bar).tolist()
            listings += map(ItemIndex(crowd).listing, numbers)
        return SeenItems(listing.item for listing in listings if listing)

    @cached_property
    def _fame_bars(self) -> list[int]:
        return [_fame_bar(Raters(crowd).likes.astype(np.intp)) for crowd in self.crowds]


def _fame_bar(likes: Indices) -> int:
    """The items with more likes than this have up to half of all the likes, and are well known."""
    items_with = np.bincount(likes, minlength=1)
    likes_up_to = (items_with * np.arange(len(items_with))).cumsum()
    return int(likes_up_to.searchsorted(likes_up_to[-1] / 2))


class Offers:
    """Lets an item onto a list once, under whichever name, and only if the filters admit it."""

    def __init__(self, filters: Filters) -> None:
        self._filters = filters
        self._names: set[str | None] = set()

    def admit(self, *spellings: Item) -> bool:
        if not self._filters.admits(*spellings):
            return False
        names = {name for each in spellings for name in (each.marks[0], each.url)} - {None}
        if is_new := self._names.isdisjoint(names):
            self._names |= names
        return is_new


NO_FILTERS = Filters()
