"""Reads BookWyrm's export of a person's books, which is out of 5."""

from peerprofile.importers.readers.rows import Row, column
from peerprofile.importers.service import Service
from peerprofile.importers.values import books
from peerprofile.taste.items import Item


def _book(row: Row) -> Item:
    ids = books.isbn(row.get("isbn13"), row.get("isbn10"))
    return books.book(row.get("title"), books.listed_authors(row.get("authortext")), ids)


def _begun(row: Row) -> bool:
    """A shelf may be the person's own, and then only the dates tell."""
    is_shelved = column(row.get("shelf")) in ("read", "reading", "stoppedreading")
    return is_shelved or bool(row.get("startdate", "finishdate", "stoppeddate"))


SERVICE = Service(
    name="BookWyrm",
    columns=("title", "authortext", "rating"),
    rating=("rating",),
    scale=5,
    item=_book,
    local_id=lambda row: books.volume(row.get("title")),
    seen=_begun,
    wanted=lambda row: column(row.get("shelf")) == "toread",
    unseen="not read yet",
)
