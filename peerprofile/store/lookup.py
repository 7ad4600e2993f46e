"""Works out which item a person typed: one of their own, one in a crowd, or one a friend likes."""

import re
import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

from peerprofile.crowd.catalogue import Catalogue, Listing
from peerprofile.errors import PeerprofileError
from peerprofile.store import ratings
from peerprofile.store.ballots import kept_likes
from peerprofile.store.folder import Folder
from peerprofile.taste.ballots import open_item, title_of
from peerprofile.taste.items import Item
from peerprofile.taste.matching import (
    Listed,
    find,
    imdb_id_in,
    is_opaque,
    listed_as,
    title_and_maker,
    titles_of,
)
from peerprofile.taste.ratings import Rating
from peerprofile.taste.seen import SeenItems
from peerprofile.taste.titles import normalise, words

_SUGGESTIONS = 3
_TITLE_AND_YEAR = re.compile(r"(.*\S)\s+[12][0-9]{3}")


@dataclass(frozen=True)
class DoubtfulRating(Rating):
    """A rating of an id or a mistyped name, with the full names that may have been meant."""

    did_you_mean: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"did_you_mean": list(self.did_you_mean)}


class Lookup:
    """The items that a data folder knows of, in the order in which they are trusted.

    Only a name is ever taken from a crowd or a ballot, never ids or aliases. So a member's word
    cannot join or rename what is in the store, and nothing of a crowd is passed on.
    """

    def __init__(self, db: sqlite3.Connection, folder: Folder) -> None:
        self._db, self._folder = db, folder
        self._catalogue = Catalogue.of(folder.path)

    def rate(self, typed: str, stars: float, private: bool | None = None) -> Rating:
        rating = ratings.rate(self._db, self._full_name(typed), stars, private)
        item = rating.item
        meant = self._suggestions(item.title) if is_opaque(item) else self._respellings(item)
        return DoubtfulRating(**vars(rating), did_you_mean=meant) if meant else rating

    def mark_seen(self, typed: str) -> Rating:
        return ratings.mark_seen(self._db, self._full_name(typed))

    def dismiss(self, typed: str) -> Rating:
        return ratings.dismiss(self._db, self._full_name(typed))

    def identify(self, typed: str, *, as_typed: bool = False) -> Item:
        """The item that a person means, as a crowd or a friend spells it.

        Unlike a rating, it may be given by its title alone. A full name that nothing here knows
        is taken, since it may be a new film, unless it is a near miss of one from the same year.
        """
        item = ratings.parsed(self._full_name(imdb_id_in(typed.strip()) or typed))
        if listing := self._catalogue.lookup(item):
            return replace(listing.item, ids=item.ids, aliases=())
        if listing_for(self._catalogue, item):
            return item
        if as_typed or item.ids:
            return item
        liked = self._liked_by_friends(item.title, opaque_too=True)
        known = [rating.item for rating in ratings.load(self._db)] + liked
        if is_opaque(item):
            known += (listing.item for listing in self._catalogue.titled(item.title))
        works = SeenItems()
        found = [known[n] for n in find(item.name, known) if _is_new_to(works, known[n])]
        if len(found) == 1:
            return replace(found[0], ids=(), aliases=())
        if found:
            names = "; ".join(each.name for each in found[:5])
            raise PeerprofileError(f'"{typed}" fits {len(found)} items: {names}. Name one in full.')
        near = self._near_misses(item, liked)
        if near or is_opaque(item):
            advice = 'Name it in full, like "Heat (1995)" or "Dune (book by Frank Herbert)".'
            advice = f"Did you mean {'; '.join(near)}?" if near else advice
            raise PeerprofileError(
                f'Nothing known here is called "{item.name}". {advice} --as-typed takes it anyway.'
            )
        return item

    def _near_misses(self, item: Item, liked: list[Item]) -> list[str]:
        near = [listing.item for listing in self._catalogue.suggest(item.label, _SUGGESTIONS)]
        titles = {normalise(each.title): each for each in liked}
        near += (titles[t] for t in get_close_matches(normalise(item.title), titles, cutoff=0.8))
        if not is_opaque(item):
            origin = (item.kind, item.year, item.author)
            near = [each for each in near if (each.kind, each.year, each.author) == origin]
        return list(dict.fromkeys(each.name for each in near))[:_SUGGESTIONS]

    def _full_name(self, typed: str) -> str:
        """The name of the one item that fits. If none does, the text as it was typed.

        A title alone is never enough, since it may be an id: it needs its year or its author.
        """
        try:
            wanted = Item.parse(typed := typed.strip())
        except ValueError:
            return typed
        found = self._fitting(typed) if is_opaque(wanted) else []
        lookup = listings_in(self._catalogue)
        if lookup and (imdb := imdb_id_in(typed)) and lookup(Item.parse(imdb)):
            wanted = Item.parse(imdb)
        named = Item.parse(found[0].name) if len(found) == 1 else wanted
        listed = lookup(named) if lookup else None
        if not (found or listed):
            return typed
        own = ratings.load(self._db)
        items = [rating.item for rating in own]
        if find(typed, items):
            return typed
        if len(found) > 1:
            names = "; ".join(item.name for item in found[:5])
            raise PeerprofileError(f'"{typed}" fits {len(found)} items: {names}. Name one in full.')
        if listed and (place := SeenItems(items).place_by_keys(listed)) is not None:
            return own[place].name
        if listed and wanted.ids and is_opaque(wanted):  # an IMDb id
            return f"{listed.name} [{wanted.ids[0]}]"
        return found[0].name if found else typed

    def _suggestions(self, typed: str) -> tuple[str, ...]:
        liked = self._liked_by_friends(typed)
        names = [listing.item.name for listing in self._catalogue.suggest(typed, _SUGGESTIONS)]
        names += (liked[place].name for place in find(typed, liked))
        return tuple(name for name in dict.fromkeys(names) if name != typed)[:_SUGGESTIONS]

    def _respellings(self, item: Item) -> tuple[str, ...]:
        """The crowds' items of the same year or author, if they know only a title like this one."""
        if item.ids or not (item.year or item.author) or self._catalogue.nearest(item):
            return ()
        return tuple(self._near_misses(item, []))

    def _fitting(self, typed: str) -> list[Item]:
        titles = [title for title, _ in title_and_maker(typed)]
        titles += [dated[1]] if (dated := _TITLE_AND_YEAR.fullmatch(typed)) else ()
        if not titles:
            return []
        listed = [each.item for title in titles for each in self._catalogue.search(title, 50)]
        return _fits(typed, listed) or _fits(typed, self._liked_by_friends(typed))

    def _liked_by_friends(self, typed: str, *, opaque_too: bool = False) -> list[Item]:
        """The items on kept ballots whose title has a word of the text, without their aliases."""
        wanted = set(words(typed))
        wanted = wanted - {"the", "a", "of", "by"} or wanted
        packed = dict.fromkeys(item for ballot in kept_likes(self._folder) for item in ballot.items)
        opened = (
            open_item(item) for item in packed if not wanted.isdisjoint(words(title_of(item)))
        )
        named = (item for item in opened if item and (opaque_too or item.kind != "other"))
        return [replace(item, aliases=()) for item in named]


def listings_in(catalogue: Catalogue) -> Listed | None:
    """A function that gives an item as the catalogue lists it. None if there is no crowd."""

    def lookup(item: Item) -> Item | None:
        listing = catalogue.lookup(item)
        return listing.item if listing else None

    return lookup if catalogue else None


def listing_for(catalogue: Catalogue, item: Item) -> Listing | None:
    """The item's one listing, even if that is a year off, or adds or lacks a subtitle."""
    lookup = listings_in(catalogue)
    if (listing := catalogue.lookup(item)) or not lookup or not item.year:
        return listing
    # A series must not take a film's ids, or Radarr and Letterboxd would get that film.
    if near := listed_as(item, lookup):
        return catalogue.lookup(near) if near.kind == item.kind else None
    same = SeenItems([item])
    similar = catalogue.search(f"{item.title.partition(': ')[0]} {item.year}", _SUGGESTIONS)
    found = [each for each in similar if each.item.kind == item.kind and same.places_of(each.item)]
    return found[0] if len(found) == 1 else None


def _fits(typed: str, items: Iterable[Item]) -> list[Item]:
    """The items that the text names. There are none if it is a whole title, as "Stand by Me" is."""
    items = list(items)
    if any(normalise(typed) in titles_of(item) for item in items):
        return []
    works = SeenItems()
    return [items[place] for place in find(typed, items) if _is_new_to(works, items[place])]


def _is_new_to(works: SeenItems, item: Item) -> bool:
    """Adds the item if it is. Friends may name one book by different authors."""
    if is_new := works.place_of(item) is None:
        works.add(item)
    return is_new
