"""Puts what a person typed on the watchlist, and takes it off."""

import sqlite3
from difflib import get_close_matches

from peerprofile.crowd.catalogue import Catalogue
from peerprofile.errors import PeerprofileError
from peerprofile.store import ratings, watchlist
from peerprofile.store.database import transaction
from peerprofile.store.folder import Folder
from peerprofile.store.lookup import Lookup, listings_in
from peerprofile.taste.items import Item
from peerprofile.taste.matching import find
from peerprofile.taste.seen import SeenItems
from peerprofile.taste.titles import normalise
from peerprofile.taste.wants import Want
from peerprofile.watchlist.entries import Entry, all_entries, entry_for

_NAMED = 5


def want(db: sqlite3.Connection, folder: Folder, typed: str, *, as_typed: bool = False) -> Entry:
    """With `as_typed`, a name that nothing here knows is taken even if it looks like a slip."""
    catalogue = Catalogue.of(folder.path)
    with transaction(db):
        entries = all_entries(db, catalogue)
        named = [entry.item for entry in entries if entry.name == typed.strip()]
        item = named[0] if named else Lookup(db, folder).identify(typed, as_typed=as_typed)
        known = entry_for(0, Want(item), catalogue).item
        _make_way(db, known)
        if not (held := _same(known, entries)):
            watchlist.add(db, [Want(item)], listings_in(catalogue))
            entries = all_entries(db, catalogue)
            held = _same(known, entries) or entries[-1:]
        watchlist.keep(db, held[0].number)
        return held[0]


def unwant(db: sqlite3.Connection, folder: Folder, typed: str) -> Entry:
    """Gives what was removed."""
    catalogue = Catalogue.of(folder.path)
    with transaction(db):
        entries = all_entries(db, catalogue)
        item, items = ratings.parsed(typed), [entry.item for entry in entries]
        places = find(typed, items) or SeenItems(items).places_of(
            entry_for(0, Want(item), catalogue).item
        )
        if not (found := [entries[place] for place in places]):
            raise _not_wanted(item, entries)
        if len({entry.item.url or entry.number for entry in found}) > 1:
            names = "; ".join(entry.name for entry in found[:_NAMED])
            raise PeerprofileError(f'"{typed}" fits {len(found)} items: {names}. Name one in full.')
        before, gone = watchlist.load(db), {entry.number for entry in _same(found[0].item, entries)}
        gone.add(found[0].number)
        watchlist.write(db, before, {n: want for n, want in before.items() if n not in gone})
        return found[0]


def _same(item: Item, entries: list[Entry]) -> list[Entry]:
    """The entries with this item's IMDb id, or else with all that is known of it."""
    return [e for e in entries if e.item == item or (item.url and e.item.url == item.url)]


def _make_way(db: sqlite3.Connection, item: Item) -> None:
    """Lift a dismissal of the item. One that was rated or seen would leave the list at once."""
    own = ratings.load(db)
    for rating in (own[place] for place in SeenItems(r.item for r in own).places_of(item)):
        if rating.stars is not None or not rating.dismissed:
            raise PeerprofileError(
                f"You have already {'seen' if rating.stars is None else 'rated'} "
                f"{rating.item.label}, and the watchlist holds only what is new to you. "
                f'`peerprofile unrate "{rating.name}"` forgets that.'
            )
        ratings.unrate(db, rating.name)


def _not_wanted(item: Item, entries: list[Entry]) -> PeerprofileError:
    titles = {entry.name: normalise(entry.item.title) for entry in entries}
    part = normalise(item.title)
    close = get_close_matches(part, titles.values(), _NAMED, 0.7)
    near = [name for name, title in titles.items() if part in title or title in close][:_NAMED]
    advice = f"Did you mean {'; '.join(near)}?" if near else "`peerprofile watchlist` shows it."
    return PeerprofileError(f'"{item.name}" is not on your watchlist. {advice}')
