"""IMDb: ratings and lists out of 10, in the layouts used since before 2017."""

from peerprofile.importers import cells
from peerprofile.importers.intake import Intake
from peerprofile.importers.rows import BadRow, Row, Table, column
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating

_RATING = ("yourrating", "yourated")

# Parts of a title type, in the languages of the site. Any other type is a film.
_KINDS = {
    "other": ("game", "gioco", "juego", "jeu", "jogo", "videospiel", "podcast"),
    "episode": ("episod", "folge", "aflevering", "avsnitt", "odcinek", "эпизод", "एपिसोड"),
    "series": ("serie", "serial", "сериал", "सीरी"),
}
_ENGLISH_TYPES = {
    *("", "movie", "featurefilm", "documentary", "short", "shortfilm", "video", "musicvideo"),
    *("tvmovie", "tvshort", "tvspecial", "tvseries", "tvminiseries", "miniseries", "tvepisode"),
}


def recognises(columns: frozenset[str]) -> bool:
    if "const" in columns:
        return not columns.isdisjoint((*_RATING, "titletype"))
    marks = ("titletype", "imdbrating")
    return "title" in columns and not (columns.isdisjoint(_RATING) or columns.isdisjoint(marks))


def read(table: Table, intake: Intake) -> None:
    if table.columns.isdisjoint(_RATING):
        return intake.leave_out(table.file.name, "an IMDb list with no Your Rating column")

    def read_row(row: Row) -> None:
        if (stars := cells.stars(row.get(*_RATING), 10)) is None:
            raise BadRow("not rated")
        intake.take(Rating(_item(row), stars))

    return intake.read(table, "IMDb", read_row)


def _item(row: Row) -> Item:
    ids, year = cells.imdb_id(row.get("const", "url")), cells.year(row.get("year", "releasedate"))
    titles = [title for title in (row.get("title"), row.get("originaltitle")) if title]
    if not titles and ids:
        return Item.parse(ids[0].removeprefix("imdb:"))
    title_type = column(row.get("titletype"))
    kind = next((k for k, parts in _KINDS.items() if any(p in title_type for p in parts)), "film")
    if kind == "episode":
        titles = [title for title in titles if ": " in title] or titles  # with the series' name
    if title_type not in _ENGLISH_TYPES:
        titles.reverse()  # Title is translated too, so more people will know the original.
    title, *aliases = titles or [""]
    if kind == "other":
        title = cells.title(f"{title} ({year})" if title and year else title)
        return Item(kind, title).also(ids, [title])
    return cells.screen_item(kind, title, year, ids, aliases)
