"""Reads Trakt's JSON files: of ratings out of 10, of what was watched, and of much else."""

from peerprofile.importers.intake import Intake, Scored
from peerprofile.importers.readers.rows import LeftOut, Row, Table
from peerprofile.importers.report import NOT_RATED
from peerprofile.importers.service import names_a_watchlist
from peerprofile.importers.values import cells
from peerprofile.importers.values.scales import Scale
from peerprofile.taste.items import Item

_WATCHED = ("watchedat", "lastwatchedat", "plays")


def recognises(columns: frozenset[str]) -> bool:
    return not columns.isdisjoint(("movie.title", "show.title"))


def read(table: Table, intake: Intake) -> None:
    is_list = table.columns.isdisjoint(("rating", *_WATCHED))
    if is_list and not names_a_watchlist(table):
        return intake.leave_out(table.file.name, "a list, which holds no ratings")
    seen: set[Item] = set()

    def read_row(row: Row) -> Scored | None:
        genres = cells.genres(row.get("movie.genres", "show.genres"))
        if is_list:
            intake.want(_whole(row), genres)
            return None
        if score := cells.rated(row.get("rating")):
            part = row.get("episode.ids.trakt", "season.ids.trakt")
            local_id = next(iter(cells.numbered_id("trakt", part)), None)
            return Scored(_part_of_show(row) or _whole(row), score, local_id, genres=genres)
        if not row.get(*_WATCHED):
            raise LeftOut(NOT_RATED)
        if (item := _whole(row)) in seen:  # Each watched episode marks its show.
            return None
        seen.add(item)
        return Scored(item, None, genres=genres)

    intake.read(table, "Trakt", read_row, Scale(10))
    return None


def _whole(row: Row) -> Item:
    field, kind = ("movie", "film") if row.cells.get("movie") else ("show", "series")
    ids = cells.screen_ids(kind, row.get(f"{field}.ids.imdb"), row.get(f"{field}.ids.tmdb"))
    year = cells.year(row.get(f"{field}.year"))
    return cells.screen_item(kind, row.get(f"{field}.title"), year, ids)


def _part_of_show(row: Row) -> Item | None:
    if row.cells.get("episode"):
        place = (row.get("episode.season"), row.get("episode.number") or "?")
        episode = cells.part_of_series(row.get("show.title"), *place, row.get("episode.title"))
        return episode.also(cells.imdb_id(row.get("episode.ids.imdb")))
    if row.cells.get("season"):
        return cells.part_of_series(row.get("show.title"), row.get("season.number"))
    return None
