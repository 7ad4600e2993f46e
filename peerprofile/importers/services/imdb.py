"""Reads IMDb's ratings and lists, which are out of 10, in the layouts used since before 2017."""

from functools import lru_cache

from peerprofile.importers.intake import Intake, Scored
from peerprofile.importers.readers.rows import LeftOut, Row, Table, column
from peerprofile.importers.report import NOT_RATED, ONLY_WANTED
from peerprofile.importers.service import names_a_watchlist
from peerprofile.importers.values import cells
from peerprofile.importers.values.scales import Scale
from peerprofile.taste.items import Item

_RATING = ("yourrating", "yourated")

# Parts of a title type, in the languages of the site. Any other type is a film.
_KINDS = {
    "game": ("game", "gioco", "juego", "jeu", "jogo", "videospiel"),
    "other": ("podcast",),
    "episode": ("episod", "folge", "aflevering", "avsnitt", "odcinek", "эпизод", "एपिसोड"),
    "series": ("serie", "serial", "сериал", "सीरी"),
}
_ENGLISH_TYPES = {
    *("", "movie", "featurefilm", "documentary", "short", "shortfilm", "video", "musicvideo"),
    *("tvmovie", "tvshort", "tvspecial", "tvseries", "tvminiseries", "miniseries", "tvepisode"),
    "videogame",
}


def recognises(columns: frozenset[str]) -> bool:
    if "const" in columns:
        return not columns.isdisjoint((*_RATING, "titletype"))
    marks = ("titletype", "imdbrating")
    return "title" in columns and not (columns.isdisjoint(_RATING) or columns.isdisjoint(marks))


def read(table: Table, intake: Intake) -> None:
    # IMDb writes every list alike, under a random name. One that was given by itself is taken for
    # the watchlist. Before 2017 the ratings had positions too, beside the column `You rated`.
    is_list = "position" in table.columns and "yourated" not in table.columns
    is_watchlist = names_a_watchlist(table) or (is_list and not table.file.found)
    if table.columns.isdisjoint(_RATING) and not is_watchlist:
        return intake.leave_out(table.file.name, "an IMDb list with no Your Rating column")

    def read_row(row: Row) -> Scored:
        genres = cells.genres(row.get("genres"))
        if score := cells.rated(row.get(*_RATING)):
            return Scored(_item(row), score, genres=genres)
        if not is_watchlist:
            raise LeftOut(NOT_RATED)
        intake.want(_item(row), genres)
        raise LeftOut(ONLY_WANTED)

    before = intake.report.reasons[ONLY_WANTED]
    intake.read(table, "IMDb", read_row, Scale(10, firm="const" in table.columns))
    if intake.report.reasons[ONLY_WANTED] > before and not names_a_watchlist(table):
        intake.report.warnings.append(
            f"{table.file.name} was taken for your watchlist, since IMDb writes all lists alike. "
            "If it is another list, undo this import."
        )
    return None


@lru_cache(maxsize=64)
def _kind(title_type: str) -> str:
    return next((k for k, parts in _KINDS.items() if any(p in title_type for p in parts)), "film")


def _item(row: Row) -> Item:
    ids, year = cells.imdb_id(row.get("const", "url")), cells.year(row.get("year", "releasedate"))
    titles = [title for title in (row.get("title"), row.get("originaltitle")) if title]
    if not titles and ids:
        return Item.parse(ids[0].removeprefix("imdb:"))
    title_type = column(row.get("titletype"))
    kind = _kind(title_type)
    if kind == "episode":
        titles = [title for title in titles if ": " in title] or titles  # with the series' name
    if title_type not in _ENGLISH_TYPES:
        titles.reverse()  # Title is translated too, so more people will know the original.
    title, *aliases = titles or [""]
    if kind == "other":
        title = cells.title(f"{title} ({year})" if title and year else title)
        return Item(kind, title).also(ids, [title])
    return cells.screen_item(kind, title, year, ids, aliases)
