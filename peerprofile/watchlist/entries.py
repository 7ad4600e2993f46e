"""The watchlist as it is shown: without what has been rated, and with what a crowd knows."""

import sqlite3
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from peerprofile.crowd.catalogue import Catalogue
from peerprofile.store import ratings, watchlist
from peerprofile.store.lookup import listing_for
from peerprofile.taste.items import Item
from peerprofile.taste.seen import SeenItems
from peerprofile.taste.wants import Want


@dataclass(frozen=True)
class Entry:
    """A wanted item with all its known ids, titles and genres. `number` is the store's."""

    number: int
    item: Item
    genres: tuple[str, ...]
    namesake: bool = False

    @property
    def name(self) -> str:
        return self.item.name_with_id if self.namesake else self.item.name

    def to_json(self, fit: dict[str, Any] | None = None) -> dict[str, Any]:
        """`fit` is what the recommender says of the item."""
        item, fit = self.item, fit or {}
        return {
            "item": self.name,
            "title": item.label,
            "kind": item.kind,
            "year": item.year,
            "url": item.url,
            "ids": item.global_ids,
            "genres": list(self.genres),
            "score": fit.get("score"),
            "reason": fit.get("reason"),
            "liked_by": list(fit.get("liked_by", ())),
            "suits": list(fit.get("suits", ())),
        }


def all_entries(db: sqlite3.Connection, catalogue: Catalogue) -> list[Entry]:
    """Everything in the table, rated or not, oldest first."""
    entries = [entry_for(number, want, catalogue) for number, want in watchlist.load(db).items()]
    names = Counter(entry.item.name for entry in entries)
    return [replace(e, namesake=True) if names[e.item.name] > 1 else e for e in entries]


def open_entries(
    db: sqlite3.Connection, catalogue: Catalogue, seen: SeenItems | None = None
) -> list[Entry]:
    """What is still to be watched, oldest first. A daemon gives the ratings that it has indexed."""
    if not (entries := all_entries(db, catalogue)):
        return []
    seen = seen or SeenItems(rating.item for rating in ratings.load(db))
    return _once_each([entry for entry in entries if not seen.places_of(entry.item)])


def entry_for(number: int, want: Want, catalogue: Catalogue) -> Entry:
    if not (listing := listing_for(catalogue, want.item)):
        return Entry(number, want.item, want.genres)
    genres = tuple(dict.fromkeys((*want.genres, *listing.genres)))
    return Entry(number, want.item.also_listed_as(listing.item), genres)


def _once_each(entries: Sequence[Entry]) -> list[Entry]:
    """A crowd that was added later may show that two entries are one film."""
    first: dict[object, Entry] = {}
    for entry in entries:
        imdb = entry.item.url
        first.setdefault(imdb or entry.number, entry)
    return list(first.values())
