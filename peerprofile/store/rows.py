"""An item as the columns of a row, for every table that holds items."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any
from weakref import WeakValueDictionary

from peerprofile.taste.items import Item

ITEM = "kind, title, year, author, ids, aliases"

# A daemon rereads its ratings after each change. Items that it still holds are used again,
# since checking them and working out their keys is half of that.
_items = WeakValueDictionary[tuple[Any, ...], Item]()


def from_item(item: Item) -> tuple[object, ...]:
    lists = from_texts(item.ids), from_texts(item.aliases)
    return (item.kind, item.title, item.year, item.author, *lists)


def to_item(columns: tuple[Any, ...]) -> Item:
    if (item := _items.get(columns)) is None:
        kind, title, year, author, ids, aliases = columns
        item = _items[columns] = Item(kind, title, year, author, to_texts(ids), to_texts(aliases))
    return item


@lru_cache(maxsize=1024)  # Many items have the same genres.
def from_texts(texts: tuple[str, ...]) -> str:
    return json.dumps(texts) if texts else "[]"


@lru_cache(maxsize=1024)
def to_texts(column: str) -> tuple[str, ...]:
    return () if column == "[]" else tuple(json.loads(column))


@contextmanager
def readable(what: str) -> Iterator[None]:
    """Around code that takes rows apart: SQLite cannot see damage inside a value."""
    try:
        yield
    except (ValueError, TypeError) as error:
        raise sqlite3.DatabaseError(f"{what} is unreadable: {error}") from None
