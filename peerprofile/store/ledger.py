"""What each source last said of each item. A sync acts only on what has changed since."""

import sqlite3
from collections.abc import Mapping
from typing import NamedTuple


class Said(NamedTuple):
    """A source's last word on an item. `held` is the hash of the rating that it was matched to."""

    stars: float | None = None
    inferred: bool = False
    at: float | None = None
    held: bytes | None = None


def read(db: sqlite3.Connection, source: str) -> dict[bytes, Said]:
    rows = db.execute(
        "SELECT key, stars, inferred, at, held FROM ledger WHERE source = ?", (source,)
    )
    return {key: Said(stars, bool(inferred), at, held) for key, stars, inferred, at, held in rows}


def write(db: sqlite3.Connection, source: str, changes: Mapping[bytes, Said]) -> None:
    rows = ((source, key, *changes[key]) for key in sorted(changes))
    db.executemany("REPLACE INTO ledger VALUES (?, ?, ?, ?, ?, ?)", rows)


def forget(db: sqlite3.Connection, source: str) -> None:
    db.execute("DELETE FROM ledger WHERE source = ?", (source,))
