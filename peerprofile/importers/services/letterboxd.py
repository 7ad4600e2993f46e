"""Letterboxd: a zip of tables, some of which only their path tells apart."""

import re

from peerprofile.errors import PeerprofileError
from peerprofile.importers import cells
from peerprofile.importers.intake import Intake
from peerprofile.importers.rows import Row, Table
from peerprofile.taste.ratings import Rating

_HEART_STARS = 4.0


def recognises(columns: frozenset[str]) -> bool:
    return (
        {"name", "letterboxduri"} <= columns
        or {"position", "name", "year", "url", "description"} == columns - {""}
        or {"date", "name", "year"} == columns - {""}
    )


def read(table: Table, intake: Intake) -> None:
    path = table.file.path
    if gone := {"deleted", "orphaned"}.intersection(path.parts[-3:-1]):
        return intake.leave_out(table.file.name, f"{min(gone)} entries")
    if "rating" not in table.columns and ("position" in table.columns or "watchlist" in path.name):
        return intake.leave_out(table.file.name, "a list, which holds no ratings")
    is_diary = bool({"watcheddate", "rewatch", "review"} & table.columns)
    is_hearts = "rating" not in table.columns and bool(re.search("^films|like", path.name))
    if not (is_diary or is_hearts or "rating" in table.columns or "watched" in path.name):
        raise PeerprofileError(
            f"{table.file.name} has no Rating column, and only its name could tell Letterboxd's "
            "watched.csv from watchlist.csv or likes/films.csv. Import the whole zip."
        )

    def read_row(row: Row) -> None:
        film = cells.screen_item("film", row.get("name"), cells.year(row.get("year")))
        rating = Rating(film, cells.stars(row.get("rating"), 5))
        if is_hearts:
            intake.take(Rating(film, _HEART_STARS, inferred=True))
        elif is_diary:
            # A spreadsheet's dates are ambiguous, and then the order of the rows decides.
            day = re.match(r"\d{4}-\d\d-\d\d", row.get("watcheddate", "date"))
            intake.take_dated(rating, day[0] if day else "")
        else:
            code = re.search(r"/(\w{1,20})$", row.get("letterboxduri"), re.ASCII)
            intake.take(rating, f"letterboxd:{code[1]}" if code and rating.stars else None)

    return intake.read(table, "Letterboxd", read_row)
