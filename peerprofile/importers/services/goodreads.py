"""Reads Goodreads' library export, which is out of 5."""

from peerprofile.importers.readers.rows import Row, column
from peerprofile.importers.service import Service
from peerprofile.importers.values import books
from peerprofile.taste.items import Item

_BEGUN = {"read", "currentlyreading", "didnotfinish", "dnf", "abandoned"}


def _book(row: Row) -> Item:
    authors = books.authors(row.get("author", "authorlf"))
    authors += books.listed_authors(row.get("additionalauthors"))
    return books.book(row.get("title"), authors, books.isbn(row.get("isbn13"), row.get("isbn")))


SERVICE = Service(
    name="Goodreads",
    columns=("title", "myrating", "bookid|exclusiveshelf|authorlf|bookshelves"),
    proof="bookid",
    rating=("myrating",),
    scale=5,
    item=_book,
    local_id=lambda row: books.volume(row.get("title")),
    seen=lambda row: column(row.get("exclusiveshelf")) in _BEGUN,
    wanted=lambda row: "toread" in map(column, row.get("exclusiveshelf", "bookshelves").split(",")),
    unseen="not read yet",
)
