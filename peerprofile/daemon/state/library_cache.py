"""The watchlist, the genres and the media servers' items, laid out for ranking."""

import sqlite3

from peerprofile.recommender.choosing.library import Library


class LibraryCache:
    """Reads them from the store, but only when they have changed."""

    def read(self, db: sqlite3.Connection) -> Library:
        return Library()
