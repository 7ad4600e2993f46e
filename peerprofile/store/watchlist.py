"""Reads and changes the watchlist's table.

An item stays in the table once it is rated, and is only left off the list that is shown. So taking
the rating back, or undoing the import that brought it, puts the item back in its place.
"""

import sqlite3
from collections.abc import Callable, Iterable, Mapping

from peerprofile.store import ratings, rows
from peerprofile.store.database import transaction
from peerprofile.taste.items import Item
from peerprofile.taste.matching import Listed
from peerprofile.taste.wants import Want, joined, once_each


def load(db: sqlite3.Connection) -> dict[int, Want]:
    """Every item that was wanted, by its number, oldest first."""
    found = db.execute(f"SELECT number, {rows.ITEM}, genres FROM watchlist ORDER BY number")
    with rows.readable("a wanted item"):
        return {row[0]: Want(rows.to_item(row[1:-1]), rows.to_texts(row[-1])) for row in found}


def wanted_items(db: sqlite3.Connection) -> list[Item]:
    return [want.item for want in load(db).values()]


def genres(db: sqlite3.Connection) -> list[tuple[Item, tuple[str, ...]]]:
    """The rated and wanted items whose genres an import gave."""
    select = f"SELECT {rows.ITEM}, genres FROM {{}} WHERE genres != '[]'"
    found = db.execute(f"{select.format('ratings')} UNION ALL {select.format('watchlist')}")
    with rows.readable("a genre"):
        return [(rows.to_item(row[:-1]), rows.to_texts(row[-1])) for row in found]


def add(db: sqlite3.Connection, wants: Iterable[Want], lookup: Listed | None = None) -> int:
    """Merge items in, and count those that are new or changed."""
    with transaction(db):
        before = load(db)
        return write(db, before, joined(before, once_each(wants), lookup))


def apply_import(
    db: sqlite3.Connection, merge: Callable[[Mapping[int, Want]], dict[int, Want]]
) -> int:
    """Replace the list by what `merge` makes of it, and if that differs, mark what is new."""
    with transaction(db):
        before = load(db)
        if changed := write(db, before, merge(before)):
            last = max(before, default=0)
            db.execute("UPDATE watchlist SET imported = number > ?", (last,))
        return changed


def undo_import(db: sqlite3.Connection) -> int:
    """Remove what the last import added, and count it."""
    if removed := db.execute("DELETE FROM watchlist WHERE imported").rowcount:
        ratings.note_change(db)
    return removed


def forget_import(db: sqlite3.Connection) -> None:
    db.execute("UPDATE watchlist SET imported = 0 WHERE imported")


def keep(db: sqlite3.Connection, number: int) -> None:
    """The person has asked for this item themselves, so undoing an import leaves it."""
    db.execute("UPDATE watchlist SET imported = 0 WHERE number = ?", (number,))


def write(db: sqlite3.Connection, before: Mapping[int, Want], after: Mapping[int, Want]) -> int:
    """Store the difference between two lists, and count the items that are new or changed."""
    gone = [(number,) for number in before if number not in after]
    changed = [
        (number, *rows.from_item(want.item), rows.from_texts(want.genres))
        for number, want in after.items()
        if before.get(number) != want
    ]
    if gone or changed:
        with transaction(db):
            db.executemany("DELETE FROM watchlist WHERE number = ?", gone)
            db.executemany(
                f"REPLACE INTO watchlist (number, {rows.ITEM}, genres, imported) VALUES "
                "(?,?,?,?,?,?,?,?, EXISTS (SELECT 1 FROM watchlist WHERE number = ? AND imported))",
                ((*row, row[0]) for row in changed),
            )
            ratings.note_change(db)
    return len(changed)
