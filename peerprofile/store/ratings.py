"""Reads and changes the person's own ratings. Where an item is a str, it is what they typed."""

import json
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from peerprofile.errors import PeerprofileError
from peerprofile.store import edits, rows
from peerprofile.store.database import transaction
from peerprofile.taste.items import Item
from peerprofile.taste.matching import find, is_opaque
from peerprofile.taste.merging import RatingSet
from peerprofile.taste.ratings import Rating
from peerprofile.taste.titles import normalise

_COLUMNS = f"number, {rows.ITEM}, stars, private, dismissed, inferred, guessed, genres"


def load(db: sqlite3.Connection) -> list[Rating]:
    """Everything rated, seen or dismissed, oldest first."""
    return list(_read(db).values())


def revision(db: sqlite3.Connection) -> int:
    """A number that grows whenever the ratings or the watchlist change."""
    return int(db.execute("SELECT coalesce(max(number), 0) FROM revision").fetchone()[0])


def note_change(db: sqlite3.Connection) -> None:
    db.execute("UPDATE revision SET number = number + 1")


def add(db: sqlite3.Connection, ratings: Iterable[Rating]) -> int:
    """Merge ratings in, all or none, and count the items changed. Private items stay private."""
    ratings = list(ratings)
    with transaction(db):
        before = _read(db)
        collection = RatingSet(before)
        collection.add_all(ratings)
        return _write(db, before, collection.ratings)


def apply_import(
    db: sqlite3.Connection, merge: Callable[[Mapping[int, Rating]], dict[int, Rating]]
) -> bool:
    """Replace the ratings by what `merge` makes of them, and remember how to undo that.

    Gives whether anything changed.
    """
    with transaction(db):
        before = _read(db)
        after = merge(before)
        changed = [n for n in before.keys() | after.keys() if before.get(n) != after.get(n)]
        if not changed:  # A repeat leaves the import before it to be undone.
            return False
        forget_import(db)
        _write(db, before, after)
        # The number of a rating that joined another may be used again, so it is kept negated.
        undoing = (
            (n if n in after else -n, json.dumps(_to_row(before[n])) if n in before else None)
            for n in changed
        )
        db.executemany("INSERT INTO last_import VALUES (?, ?)", undoing)
        edits.note_import(db)
        return True


def apply_sync(
    db: sqlite3.Connection, merge: Callable[[Mapping[int, Rating]], dict[int, Rating]]
) -> None:
    """As `apply_import`, but the last import is still the one to be undone.

    That includes the ratings to which the sync has only added ids, titles or genres.
    """
    with transaction(db):
        before = _read(db)
        after = merge(before)
        undoable = [
            (number, was)
            for number, was in db.execute("SELECT number, was FROM last_import").fetchall()
            if (old := before.get(number))
            and (new := after.get(number))
            and new != old == replace(new, item=old.item, genres=old.genres)
        ]
        _write(db, before, after)
        db.executemany("REPLACE INTO last_import VALUES (?, ?)", undoable)


def forget_import(db: sqlite3.Connection) -> None:
    db.execute("DELETE FROM last_import")


def undo_import(db: sqlite3.Connection) -> dict[str, int]:
    """Take back the last import, except for the items that have been changed since."""
    with _editing(db) as ratings:
        found = db.execute("SELECT number, was FROM last_import ORDER BY number DESC").fetchall()
        for number, was in found:
            if was is None:
                ratings.pop(number, None)
                continue
            if number < 0:
                number = max(ratings) + 1 if -number in ratings else -number
            with rows.readable("a rating"):
                ratings[number] = _from_row(*json.loads(was))
        forget_import(db)
    removed = sum(was is None for _, was in found)
    return {"removed": removed, "restored": len(found) - removed}


def rate(
    db: sqlite3.Connection, item: str | Item, stars: float, private: bool | None = None
) -> Rating:
    """With `private` left out, an item stays as private as it was."""

    def change(old: Rating) -> Rating:
        hidden = old.private if private is None else private
        try:
            if stars is not None:
                return Rating(old.item, stars, hidden, namesake=old.namesake, genres=old.genres)
        except ValueError:
            pass
        raise PeerprofileError(f"{stars} is not a rating. Give a number from 0.5 to 5.")

    with transaction(db):
        rating = _change(db, item, change, create=True)
        edits.note_rated(db, rating.item)
    return rating


def mark_seen(db: sqlite3.Connection, item: str | Item) -> Rating:
    """Note that the person knows an item. Any stars that it has stay."""
    return _change(db, item, lambda old: replace(old, dismissed=False), create=True)


def dismiss(db: sqlite3.Connection, item: str | Item) -> Rating:
    return _change(db, item, lambda old: replace(old, dismissed=True), create=True)


def set_private(db: sqlite3.Connection, item: str | Item, private: bool) -> Rating:
    return _change(db, item, lambda old: replace(old, private=private), create=False)


def unrate(db: sqlite3.Connection, item: str | Item) -> Rating:
    """Forget an item, so that it may be recommended again. Gives what was removed."""
    with _editing(db) as ratings:
        edits.note_unrated(db, removed := ratings.pop(_locate(ratings, item, create=False)))
    return removed


def parsed(typed: str) -> Item:
    """The item that a person typed, or an error that says why the text can be none."""
    try:
        return Item.parse(typed)
    except ValueError as error:
        raise PeerprofileError(
            f'That is not an item: {error}. Name one like "Heat (1995)".'
        ) from None


def _change(
    db: sqlite3.Connection, item: str | Item, change: Callable[[Rating], Rating], *, create: bool
) -> Rating:
    with _editing(db) as ratings:
        number = _locate(ratings, item, create=create)
        ratings[number] = change(ratings[number])
        return ratings[number]


@contextmanager
def _editing(db: sqlite3.Connection) -> Iterator[dict[int, Rating]]:
    with transaction(db):
        before = _read(db)
        after = dict(before)
        yield after
        _write(db, before, after)


def _locate(ratings: dict[int, Rating], item: str | Item, *, create: bool) -> int:
    """The number of an item. With `create`, one that is not there is put there, unrated."""
    if isinstance(item, str):
        numbers = list(ratings)
        typed = parsed(item)
        found = [numbers[n] for n in find(item, [r.item for r in ratings.values()])]
        # "Catan (game)" may be an id from before there were games, which then keeps its name.
        named = [n for n in found if ratings[n].name == item.strip()]
        found = [n for n in named if is_opaque(ratings[n].item)] or named or found
        if len(found) > 1:
            names = "; ".join(ratings[number].name for number in found)
            raise PeerprofileError(f'"{item}" fits {len(found)} items: {names}. Name one in full.')
        if found:
            return found[0]
        item = typed
    else:
        # It may come from a ballot, whose word must not join or rename the person's ratings.
        with suppress(PeerprofileError):
            return _locate(ratings, item.name_with_id, create=False)
    if not create:
        part = normalise(item.title)
        close = [rating.name for rating in ratings.values() if part in normalise(rating.item.title)]
        advice = "`peerprofile ratings --all` lists them."
        if close:
            advice = f"Did you mean {'; '.join(close[:5])}?"
        raise PeerprofileError(f'"{item.name}" is not among your ratings. {advice}')
    collection = RatingSet(ratings)
    if (number := collection.number_of(item)) is None:
        ratings[number := max(ratings, default=0) + 1] = Rating(item, None)
    return number


def _read(db: sqlite3.Connection) -> dict[int, Rating]:
    found = db.execute(f"SELECT {_COLUMNS} FROM ratings ORDER BY number").fetchall()
    with rows.readable("a rating"):
        ratings = {row[0]: _from_row(*row[1:]) for row in found}
    names = Counter(rating.item.name for rating in ratings.values())
    if len(names) < len(ratings):
        for number, rating in ratings.items():
            if names[rating.item.name] > 1:
                ratings[number] = replace(rating, namesake=True)
    return ratings


def _write(db: sqlite3.Connection, before: dict[int, Rating], after: dict[int, Rating]) -> int:
    gone = [(number,) for number in before if number not in after]
    changed = [
        (number, *_to_row(new)) for number, new in after.items() if before.get(number) != new
    ]
    if gone or changed:
        db.executemany("DELETE FROM ratings WHERE number = ?", gone)
        db.executemany(f"REPLACE INTO ratings ({_COLUMNS}) VALUES (?{',?' * 12})", changed)
        # Undoing an import must not undo what came after it, or remember what was forgotten.
        if db.execute("SELECT 1 FROM last_import").fetchone():
            numbers = gone + [row[:1] for row in changed]
            db.executemany("DELETE FROM last_import WHERE number = ?", numbers)
        note_change(db)
    return len(changed)


def _to_row(rating: Rating) -> tuple[object, ...]:
    flags = (rating.private, rating.dismissed, rating.inferred, rating.guessed)
    return (*rows.from_item(rating.item), rating.stars, *flags, rows.from_texts(rating.genres))


def _from_row(*row: Any) -> Rating:
    stars, private, dismissed, inferred, guessed, genres = row[6:]
    item, flags = rows.to_item(row[:6]), (bool(private), bool(dismissed), bool(inferred))
    return Rating(item, stars, *flags, guessed=bool(guessed), genres=rows.to_texts(genres))
