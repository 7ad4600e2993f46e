"""What a daemon keeps besides ratings: small JSON values by name. docs/storage.md lists them."""

import json
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from peerprofile.errors import PeerprofileError
from peerprofile.store.database import open_store, transaction
from peerprofile.store.folder import Folder

# What taking apart a value of the wrong form raises.
UNREADABLE = (ValueError, TypeError, LookupError, AttributeError, OverflowError)


def get(db: sqlite3.Connection, name: str) -> Any:
    row = db.execute("SELECT value FROM state WHERE name = ?", (name,)).fetchone()
    try:
        return json.loads(row[0]) if row else None
    except ValueError:
        raise sqlite3.DatabaseError("its saved state is unreadable") from None


def put(db: sqlite3.Connection, values: Mapping[str, Any]) -> None:
    with transaction(db):
        rows = [(name, json.dumps(value, ensure_ascii=False)) for name, value in values.items()]
        db.executemany("REPLACE INTO state VALUES (?, ?)", rows)


def read(folder: Folder) -> dict[str, Any]:
    with open_store(folder) as db:
        return {name: get(db, name) for (name,) in db.execute("SELECT name FROM state").fetchall()}


@contextmanager
def reading(folder: Folder) -> Iterator[None]:
    """Around code that takes saved values apart: SQLite cannot see damage inside one."""
    try:
        yield
    except UNREADABLE:
        raise PeerprofileError(
            f"The store {folder.store} is damaged (its saved state is unreadable). It is "
            "untouched. Restore it from a backup, or export your ratings and move it away."
        ) from None


def write(folder: Folder, values: Mapping[str, Any]) -> None:
    with open_store(folder, check=False) as db:
        put(db, values)
