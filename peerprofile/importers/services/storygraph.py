"""Reads StoryGraph's library export, which is out of 5, in quarters."""

from peerprofile.importers.readers.rows import Row, column
from peerprofile.importers.service import Service
from peerprofile.importers.values import books
from peerprofile.taste.items import Item

_BEGUN = {"read", "currentlyreading", "didnotfinish", "paused"}


def _book(row: Row) -> Item:
    # The authors are in no particular order, and translators are among them.
    authors = books.listed_authors(row.get("authors", "author"))
    authors += books.listed_authors(row.get("contributors"))
    return books.book(row.get("title"), authors, books.isbn(row.get("isbnuid", "isbn")))


SERVICE = Service(
    name="StoryGraph",
    columns=("title", "starrating", "readstatus|isbnuid"),
    proof="isbnuid",
    rating=("starrating",),
    scale=5,
    item=_book,
    local_id=lambda row: books.volume(row.get("title")),
    seen=lambda row: column(row.get("readstatus")) in _BEGUN,
    wanted=lambda row: column(row.get("readstatus")) == "toread",
    unseen="not read yet",
)
