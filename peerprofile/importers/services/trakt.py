"""Trakt: JSON files of ratings out of 10, of what was watched, and of much else."""

from peerprofile.importers import cells
from peerprofile.importers.intake import Intake
from peerprofile.importers.rows import BadRow, Row, Table
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating

_WATCHED = ("watchedat", "lastwatchedat", "plays")


def recognises(columns: frozenset[str]) -> bool:
    return not columns.isdisjoint(("movie.title", "show.title"))


def read(table: Table, intake: Intake) -> None:
    if table.columns.isdisjoint(("rating", *_WATCHED)):
        return intake.leave_out(table.file.name, "a list, which holds no ratings")
    seen: set[Item] = set()

    def read_row(row: Row) -> None:
        if (stars := cells.stars(row.get("rating"), 10)) is not None:
            part = row.get("episode.ids.trakt", "season.ids.trakt")
            local_id = next(iter(cells.numbered_id("trakt", part)), None)
            intake.take(Rating(_part_of_show(row) or _whole(row), stars), local_id)
        elif not row.get(*_WATCHED):
            raise BadRow("not rated")
        elif (item := _whole(row)) not in seen:  # a watched episode marks its show
            seen.add(item)
            intake.take(Rating(item, None))

    return intake.read(table, "Trakt", read_row)


def _whole(row: Row) -> Item:
    is_film = bool(row.cells.get("movie"))
    field, kind, tmdb = ("movie", "film", "tmdb") if is_film else ("show", "series", "tmdb-tv")
    ids = cells.imdb_id(row.get(f"{field}.ids.imdb"))
    ids += cells.numbered_id(tmdb, row.get(f"{field}.ids.tmdb"))
    year = cells.year(row.get(f"{field}.year"))
    return cells.screen_item(kind, row.get(f"{field}.title"), year, ids)


def _part_of_show(row: Row) -> Item | None:
    """An episode, titled as IMDb titles it, or a season."""
    if row.cells.get("episode"):
        place = f"Episode #{row.get('episode.season')}.{row.get('episode.number')}"
        part = row.get("episode.title") or place
    elif row.cells.get("season"):
        part = f"Season {row.get('season.number')}"
    else:
        return None
    title = f"{cells.title(row.get('show.title'))}: {part}"
    return cells.screen_item("episode", title, None, cells.imdb_id(row.get("episode.ids.imdb")))
