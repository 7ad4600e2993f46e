"""When each item's stars were last set or removed, so that a sync can tell whose word is later.

An item is known here only by short hashes of its keys, so no title outlives its `unrate`.
"""

import sqlite3
import time
from collections.abc import Iterable
from hashlib import blake2b
from typing import Any, Literal, NamedTuple

from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating

# An import has one row for all of its items, under a key that no hash can equal.
_IMPORT = b""


class Edit(NamedTuple):
    """The last thing done to an item. `unseen` is the `unrate` of an item that had no stars."""

    at: float
    what: Literal["rated", "unrated", "unseen", "synced", "imported"]


class Edits:
    """All of the edits, read once for a sync."""

    def __init__(self, rows: Iterable[tuple[bytes, float, Any]] = ()) -> None:
        self._by_key = {key: Edit(at, what) for key, at, what in rows}
        # No stars that lack an edit of their own are newer than this.
        self.imported_at: float = self._by_key.pop(_IMPORT, Edit(0, "imported")).at

    def latest(self, items: Iterable[Item], also: bytes | None = None) -> Edit | None:
        """The last edit under any key of these items, or under the hash `also`."""
        if not self._by_key:
            return None
        keys = {also, *(hashed(key) for item in items for key in item.keys)}
        return max((self._by_key[key] for key in keys if key in self._by_key), default=None)


def read(db: sqlite3.Connection) -> Edits:
    return Edits(db.execute("SELECT key, at, what FROM edits"))


def hashed(key: str) -> bytes:
    return blake2b(key.encode(), digest_size=8, person=b"edits").digest()


def note_rated(db: sqlite3.Connection, item: Item) -> None:
    _note(db, item, "rated")


def note_unrated(db: sqlite3.Connection, rating: Rating) -> None:
    """`unrate` also undoes `seen` and `dismiss`, which must not bar a real rating for ever."""
    _note(db, rating.item, "unseen" if rating.stars is None else "unrated")


def note_import(db: sqlite3.Connection) -> None:
    db.execute("REPLACE INTO edits VALUES (?, ?, 'imported')", (_IMPORT, time.time()))


def note_synced(db: sqlite3.Connection, rated: Iterable[tuple[Item, float]]) -> None:
    """Note the items whose stars a source has set, each with the time when it was rated there."""
    rows = ((hashed(item.marks[0]), at) for item, at in rated)
    db.executemany("REPLACE INTO edits VALUES (?, ?, 'synced')", rows)


def _note(db: sqlite3.Connection, item: Item, what: str) -> None:
    db.executemany(
        "INSERT INTO edits VALUES (?, ?, ?) ON CONFLICT (key) DO UPDATE "
        "SET at = excluded.at, what = excluded.what "
        "WHERE NOT (what = 'unrated' AND excluded.what = 'unseen')",
        [(hashed(key), time.time(), what) for key in item.keys],
    )
