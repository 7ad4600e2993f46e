"""The films and series on the person's Jellyfin or Plex, as of the last sync."""

import json
import sqlite3
from collections.abc import Sequence
from functools import cached_property
from hashlib import blake2b
from typing import NamedTuple

from peerprofile.taste.items import Item
from peerprofile.taste.seen import SeenItems

# Rows are kept as JSON in blocks of this many, since they are only ever read all together.
_BLOCK = 500


class Holding(NamedTuple):
    """An item on a server. `id` is the server's own, and `picture` is the path of its poster."""

    id: str
    item: Item
    genres: tuple[str, ...] = ()
    picture: str | None = None


class Library:
    """What one server holds."""

    def __init__(self, holdings: list[Holding]) -> None:
        self.holdings = holdings

    def find(self, item: Item) -> Holding | None:
        place = self._index.place_of(item)
        return None if place is None else self.holdings[place]

    @cached_property
    def _index(self) -> SeenItems:
        return SeenItems(holding.item for holding in self.holdings)


# The libraries that were last read, by their digest. Each query and each poster needs them.
_loaded: dict[bytes, Library] = {}


def load(db: sqlite3.Connection) -> dict[str, Library]:
    """The library of each followed server, by the source's name."""
    global _loaded
    digests = dict(db.execute("SELECT source, digest FROM library WHERE block = 0").fetchall())
    known = _loaded
    _loaded = known = {d: known.get(d) or _read(db, source) for source, d in digests.items()}
    return {source: known[digest] for source, digest in digests.items()}


def available_items(db: sqlite3.Connection) -> list[Item] | None:
    """Everything on the followed servers. None if no server is followed."""
    if not (libraries := load(db).values()):
        return None
    return [holding.item for library in libraries for holding in library.holdings]


def genres(db: sqlite3.Connection) -> list[tuple[Item, tuple[str, ...]]]:
    holdings = (holding for library in load(db).values() for holding in library.holdings)
    return [(holding.item, holding.genres) for holding in holdings if holding.genres]


def replace(db: sqlite3.Connection, source: str, holdings: Sequence[Holding]) -> None:
    """Put a server's contents in place of the last, unless they are the same."""
    # By id, since a server orders items with one title as it pleases.
    holdings = sorted(holdings, key=lambda holding: holding.id)
    blocks = [
        json.dumps([_to_row(holding) for holding in holdings[start : start + _BLOCK]])
        for start in range(0, len(holdings) or 1, _BLOCK)
    ]
    digest = blake2b("".join(blocks).encode(), digest_size=16).digest()
    same = db.execute("SELECT 1 FROM library WHERE source = ? AND digest = ?", (source, digest))
    if not same.fetchall():
        forget(db, source)
        rows = ((source, number, digest, block) for number, block in enumerate(blocks))
        db.executemany("INSERT INTO library VALUES (?, ?, ?, ?)", rows)


def forget(db: sqlite3.Connection, source: str) -> None:
    db.execute("DELETE FROM library WHERE source = ?", (source,))


def _to_row(holding: Holding) -> tuple[object, ...]:
    id, item, genres, picture = holding
    return (id, item.kind, item.title, item.year, item.ids, item.aliases, genres, picture)


def _read(db: sqlite3.Connection, source: str) -> Library:
    blocks = db.execute("SELECT holdings FROM library WHERE source = ? ORDER BY block", (source,))
    try:
        return Library(
            [
                Holding(
                    id, Item(kind, title, year, None, (*ids,), (*aliases,)), (*genres,), picture
                )
                for (block,) in blocks.fetchall()
                for id, kind, title, year, ids, aliases, genres, picture in json.loads(block)
            ]
        )
    except (ValueError, TypeError):
        raise sqlite3.DatabaseError(f"the library of {source} is unreadable") from None
