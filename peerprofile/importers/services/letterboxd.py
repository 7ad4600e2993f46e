"""Reads Letterboxd's zip of tables, some of which only their path tells apart."""

import re

from peerprofile.errors import PeerprofileError
from peerprofile.importers.intake import Intake, Scored
from peerprofile.importers.readers.rows import Row, Table
from peerprofile.importers.service import names_a_watchlist
from peerprofile.importers.values import cells
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating

_HEART_STARS = 4.0
_CODE = re.compile(r"/(\w{1,20})$", re.ASCII)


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
    if "rating" not in table.columns and "position" in table.columns:
        return intake.leave_out(table.file.name, "a list, which holds no ratings")
    if "rating" not in table.columns and names_a_watchlist(table):
        if "lists" in path.parts[-2:-1]:  # one of the person's lists, such as "Old watchlist"
            return intake.leave_out(table.file.name, "a list, which holds no ratings")
        intake.read(table, "Letterboxd", lambda row: intake.want(_film(row)))
        return None
    is_diary = bool({"watcheddate", "rewatch", "review"} & table.columns)
    is_hearts = "rating" not in table.columns and bool(re.search("^films|like", path.name))
    if not (is_diary or is_hearts or "rating" in table.columns or "watched" in path.name):
        raise PeerprofileError(
            f"{table.file.name} has no Rating column, and only its name could tell Letterboxd's "
            "watched.csv from watchlist.csv or likes/films.csv. Import the whole zip."
        )

    def read_row(row: Row) -> Scored | None:
        film = _film(row)
        if is_hearts:
            intake.take(Rating(film, _HEART_STARS, inferred=True))
            return None
        score = cells.rated(row.get("rating"))
        if is_diary:
            # Where the dates are ambiguous, the order of the rows decides.
            return Scored(film, score, day=cells.iso_time(row.get("watcheddate", "date"))[:10])
        code = _CODE.search(row.get("letterboxduri"))
        return Scored(film, score, f"letterboxd:{code[1]}" if code and score else None)

    intake.read(table, "Letterboxd", read_row)
    return None


def _film(row: Row) -> Item:
    return cells.screen_item("film", row.get("name"), cells.year(row.get("year")))
