"""StoryGraph: a library out of 5, in quarters."""

from peerprofile.importers import cells
from peerprofile.importers.intake import Intake
from peerprofile.importers.rows import BadRow, Row, Table, column
from peerprofile.taste.ratings import Rating

_BEGUN = {"read", "currentlyreading", "didnotfinish", "paused"}


def recognises(columns: frozenset[str]) -> bool:
    return {"title", "starrating"} <= columns and not columns.isdisjoint(("readstatus", "isbnuid"))


def read(table: Table, intake: Intake) -> None:
    def read_row(row: Row) -> None:
        stars = cells.stars(row.get("starrating"), 5)
        if stars is None and column(row.get("readstatus")) not in _BEGUN:
            raise BadRow("not read yet")
        ids = cells.isbn(row.get("isbnuid", "isbn"))
        book, volume = cells.book(row.get("title"), row.get("authors", "author"), ids)
        intake.take(Rating(book, stars), volume)

    intake.read(table, "StoryGraph", read_row)
