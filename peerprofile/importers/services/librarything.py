"""Reads LibraryThing's catalogue export, which is out of 5, in halves."""

from peerprofile.importers.readers.rows import Row, column
from peerprofile.importers.service import Service
from peerprofile.importers.values import books, cells
from peerprofile.taste.items import Item


def _book(row: Row) -> Item:
    names = (row.get("primaryauthor"), *row.get("secondaryauthor").split("|"))
    ids = books.isbn(row.get("isbn"), *row.get("isbns").split(","))
    return books.book(row.get("title"), list(filter(None, map(books.inverted_author, names))), ids)


def _collections(row: Row) -> set[str]:
    return set(map(column, row.get("collections").split(",")))


def _begun(row: Row) -> bool:
    """To be in "Your library", a book need only be owned."""
    is_collected = not _collections(row).isdisjoint(("read", "readbutunowned", "currentlyreading"))
    return is_collected or bool(row.get("dateread", "datestarted"))


SERVICE = Service(
    name="LibraryThing",
    columns=("title", "primaryauthor", "rating"),
    proof="bookid",
    rating=("rating",),
    scale=5,
    item=_book,
    # A book id is one copy's, while copies and editions share a work id.
    local_id=lambda row: next(iter(cells.numbered_id("librarything", row.get("workid"))), None),
    seen=_begun,
    wanted=lambda row: not _collections(row).isdisjoint(("toread", "wishlist")),
    unseen="not marked as read",
)
