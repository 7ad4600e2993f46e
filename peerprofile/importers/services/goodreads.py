"""Goodreads: a library out of 5, where 0 means unrated."""

from peerprofile.importers import cells
from peerprofile.importers.intake import Intake
from peerprofile.importers.rows import BadRow, Row, Table, column
from peerprofile.taste.ratings import Rating

_BEGUN = {"read", "currentlyreading", "didnotfinish", "dnf", "abandoned"}


def recognises(columns: frozenset[str]) -> bool:
    marks = ("bookid", "exclusiveshelf", "authorlf", "bookshelves")
    return {"title", "myrating"} <= columns and not columns.isdisjoint(marks)


def read(table: Table, intake: Intake) -> None:
    def read_row(row: Row) -> None:
        stars = cells.stars(row.get("myrating"), 5)
        if stars is None and column(row.get("exclusiveshelf")) not in _BEGUN:
            raise BadRow("not read yet")
        ids = cells.isbn(row.get("isbn13"), row.get("isbn"))
        book, volume = cells.book(row.get("title"), row.get("author", "authorlf"), ids)
        intake.take(Rating(book, stars), volume)

    intake.read(table, "Goodreads", read_row)
