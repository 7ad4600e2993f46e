"""The watchlist, the genres and the media servers' items, laid out for ranking."""

import sqlite3
from dataclasses import replace

from peerprofile.recommender.choosing.item_set import ItemSet
from peerprofile.recommender.choosing.library import Library, OwnGenres
from peerprofile.store import library as servers
from peerprofile.store import ratings, watchlist
from peerprofile.store.folder import Folder
from peerprofile.taste.items import Item

Tagged = list[tuple[Item, tuple[str, ...]]]


class LibraryCache:
    """Reads them from the store, and lays out again only the parts that have changed."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        # One tuple, since queries read it from several threads.
        self._last: tuple[tuple[int, int] | None, Tagged, Library] = None, [], Library()

    def read(self, db: sqlite3.Connection) -> Library:
        # A store that was put in the old one's place may be at the same revision.
        revision = self._folder.store.stat().st_ino, ratings.revision(db)
        read_at, imported, library = self._last
        if revision != read_at:
            imported = watchlist.genres(db)
            if (wanted := watchlist.wanted_items(db)) != library.wanted.items:
                library = replace(library, wanted=ItemSet(wanted))
        if (tagged := imported + servers.genres(db)) != library.genres.tagged:
            library = replace(library, genres=OwnGenres(tagged))
        if (available := servers.available_items(db)) is None:
            library = replace(library, available=None)
        elif not library.available or available != library.available.items:
            library = replace(library, available=ItemSet(available))
        self._last = revision, imported, library
        return library
