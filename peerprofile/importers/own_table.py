"""Anyone's own table: a column of titles or items, and a column of ratings."""

import re
from dataclasses import replace

from peerprofile.errors import PeerprofileError
from peerprofile.importers import cells
from peerprofile.importers.intake import Intake
from peerprofile.importers.rows import BadRow, Row, Table, column
from peerprofile.taste.items import SCREEN_KINDS, Item
from peerprofile.taste.ratings import Rating
from peerprofile.taste.titles import natural, printable

# Words for a kind, as the heading of the titles or in a column of kinds.
_KINDS = {
    **dict.fromkeys(("film", "films", "movie", "movies", "pelicula", "filme"), "film"),
    **dict.fromkeys(("book", "books", "novel", "buch", "livre", "libro"), "book"),
    "episode": "episode",
    **dict.fromkeys(("series", "show", "tvshow", "tvseries", "tv", "serie"), "series"),
    **dict.fromkeys(("song", "track", "album", "game", "other"), "other"),
    **dict.fromkeys(("artist", "band"), "artist"),
}
# Headings for the titles, the surest first: "Name" may be a person's, and "Series" a book's.
_TITLES = {
    **dict.fromkeys(("title", "titel", "titre", "titolo", "titulo", "название"), ""),
    **{
        word + end: kind
        for word, kind in _KINDS.items()
        if kind in ("film", "book")
        for end in ("", "title", "name")
    },
    **dict.fromkeys(("name", "itemname", "itemtitle"), ""),
    **{word + end: kind for word, kind in _KINDS.items() for end in ("", "title", "name")},
}
_SUMS = ("total", "sum", "average")
_ITEM = ("item", "itemid", "imdbid", "imdb", "id")
_RATING = (
    *("myrating", "yourrating", "userrating", "myscore", "rating", "stars", "starrating", "score"),
    *("ratings", "grade", "rate", "bewertung", "sterne", "voto", "nota", "note", "оценка"),
)
# "Rating (1-10)", "Score /100", "Rating out of 10".
_SCALED = re.compile(r"(?:my)?(?:rating|stars|score)(?:outof|of|[01]to|05|0|1)??(5|10|20|100)")
_YEAR = ("year", "releaseyear", "released", "releasedate", "jahr", "annee", "anno", "ano", "год")
_AUTHOR = ("author", "authors", "autor", "auteur", "autore")
_USER = ("user", "userid")


def recognises(columns: frozenset[str]) -> bool:
    return bool(_rating_column(columns) and (_title_column(columns) or columns & set(_ITEM)))


def read(table: Table, intake: Intake) -> None:
    name, options = table.file.name, intake.options
    rating, (title, kind) = _rating_column(table.columns), _title_column(table.columns) or ("", "")
    stated = _SCALED.fullmatch(rating)
    scale = options.scale or (int(stated[1]) if stated else None)
    users: set[str] = set()

    def read_row(row: Row) -> None:
        users.add(row.get(*_USER))
        if len(users - {""}) > 1:
            raise PeerprofileError(
                f"{name} holds several people's ratings. Choose one, as in --user {max(users)}."
            )
        if row.get(title, "item").lower().rstrip(":") in _SUMS and not row.get(*_YEAR):
            raise BadRow("a total, not an item")
        value, own_scale = cells.score(row.get(rating)) or (0, None)
        if value > 5 and not (scale or own_scale):
            raise PeerprofileError(
                f"{name}, row {row.number}: the rating {value:g} is above 5. Say what the table is "
                f"out of, as in --scale {10 if value <= 10 else 100}."
            )
        if (stars := cells.stars(row.get(rating), scale or 5)) is None:
            raise BadRow("not rated")
        item = _item(row, row.get(title), _KINDS.get(column(row.get("kind", "type")), kind))
        intake.take(Rating(item, stars, private=cells.is_yes(row.get("private"))))

    picks_user = options.user is not None and not table.columns.isdisjoint(_USER)
    if picks_user:
        table = replace(table, rows=(r for r in table.rows if r.get(*_USER) == options.user))
    intake.read(table, "table", read_row)
    if picks_user and not users:
        raise PeerprofileError(f'{name} has no user "{options.user}". Check its user column.')


def _rating_column(columns: frozenset[str]) -> str:
    scaled = sorted(filter(_SCALED.fullmatch, columns))
    return next((name for name in (*_RATING[:5], *scaled, *_RATING[5:]) if name in columns), "")


def _title_column(columns: frozenset[str]) -> tuple[str, str] | None:
    """Its name, and the kind that the name implies."""
    return next(((name, kind) for name, kind in _TITLES.items() if name in columns), None)


def _item(row: Row, title: str, kind: str) -> Item:
    ids = cells.imdb_id(row.get("imdbid", "imdb"))
    year, author = cells.year(row.get(*_YEAR)), row.get(*_AUTHOR)
    name = row.get("item") or ("" if title else row.get(*_ITEM))
    if name := printable(cells.uncoloured(name)).strip():
        item = _parsed(ids[0].removeprefix("imdb:") if ids and not row.get("item") else name)
        if item.kind != "other":
            item = _parsed(cells.title(name))
        # An id stays opaque unless the row says more about it.
        is_bare = title in ("", name) and not (year or author or kind not in ("", "other"))
        if is_bare or (item.name != item.title and not (author or kind == "book")):
            return _as_kind(item, kind).also(ids)
    title = cells.title(title or name)
    bare, dated = cells.split_year(title)
    if kind == "book" or (author and not kind):
        return cells.book(bare, author, cells.isbn(row.get("isbn13"), row.get("isbn")))[0]
    if kind == "artist":
        return Item(kind, title)
    if artist := row.get("artist", "band"):
        title = cells.title(f"{title} by {artist}")
    elif kind in SCREEN_KINDS or (not kind and (year or dated or ids)):
        # In "Blade Runner (1982)" with a Year of 2024, the column is when it was watched.
        return cells.screen_item(kind or "film", bare, dated or year, ids).in_natural_order()
    elif (item := _parsed(title)).kind != "other" and not kind:
        return item
    return Item("other", natural(title), aliases=(natural(title),))


def _as_kind(item: Item, kind: str) -> Item:
    """`Fargo (2014)` reads as a film, unless the row says that it is a series."""
    return replace(item, kind=kind) if item.kind == "film" and kind in SCREEN_KINDS else item


def _parsed(name: str) -> Item:
    try:
        return Item.parse(name)
    except ValueError as error:
        raise BadRow(str(error)) from None
