"""Works out which column of a person's own table holds what, from its headings and the flags."""

import re
from dataclasses import dataclass

from peerprofile.importers.options import Options
from peerprofile.importers.readers.rows import column

# Words for a kind, as the heading of the titles or in a column of kinds.
KIND_WORDS = {
    **dict.fromkeys(("film", "films", "movie", "movies", "pelicula", "filme"), "film"),
    **dict.fromkeys(("book", "books", "novel", "buch", "livre", "libro", "manga"), "book"),
    **dict.fromkeys(("episode", "tvepisode"), "episode"),
    **dict.fromkeys(("series", "show", "tvshow", "tvseries", "tv", "serie"), "series"),
    **dict.fromkeys(("miniseries", "tvminiseries"), "series"),
    **dict.fromkeys(("song", "track"), "other"),
    **dict.fromkeys(("album", "albums"), "album"),
    **dict.fromkeys(("game", "games", "boardgame", "videogame"), "game"),
    "other": "other",
    **dict.fromkeys(("artist", "band"), "artist"),
}
# Headings for the titles, the surest first: "Name" may be a person's, and "Series" a book's.
_TITLES = {
    **dict.fromkeys(("title", "titel", "titre", "titolo", "titulo", "название"), ""),
    **{
        word + end: kind
        for word, kind in KIND_WORDS.items()
        if kind in ("film", "book")
        for end in ("", "title", "name")
    },
    **dict.fromkeys(("name", "itemname", "itemtitle"), ""),
    **{
        word + end: kind
        for word, kind in KIND_WORDS.items()
        for end in ("", "title", "name")
        if word != "other"
    },
}
ITEM = ("item", "itemid", "imdbid", "imdb", "id")
# Headings that can only be the person's own score, and then those that may be.
_OWN_RATING = ("myrating", "yourrating", "myscore", "yourscore", "personalrating", "mystars")
_PLAIN_RATING = ("rating", "stars", "starrating", "ratings")
_MAYBE_RATING = (
    "score",
    "grade",
    "rate",
    "bewertung",
    "sterne",
    "voto",
    "nota",
    "note",
    "оценка",
    "★",
)
# "Rating (1-10)", "Score /100", "Rating out of 10".
_SCALED = re.compile(r"(?:my)?(?:rating|stars|score)(?:outof|of|[01]to|05|0|1)??(5|10|20|100)")
_ANY_SCORE = re.compile("rating|score|stars")
_NOT_OWN = re.compile(
    "average|avg|mean|public|community|global|site|critic|audience|imdb|tmdb|meta|tomato|goodreads|"
    "letterboxd|bgg|count|num|votes|date|time|id$|age|content|mpaa"
)
_YEAR = ("year", "releaseyear", "released", "releasedate", "jahr", "annee", "anno", "ano", "год")
_AUTHOR = ("author", "authors", "autor", "auteur", "autore")
ARTIST = ("artist", "band", "artists", "artistname", "albumartist")
GAME_MAKER = ("developer", "designer", "platform")
MAKER = ("director", "directors", "creator", "maker", "studio", "composer", "by", *GAME_MAKER)


@dataclass(frozen=True)
class Layout:
    """The columns of a table by what they hold. Of several, the first that is filled counts."""

    titles: tuple[str, ...]
    rating: str
    year: tuple[str, ...]
    author: tuple[str, ...]
    id: tuple[str, ...]
    # The kind that the heading of the titles implies, as "Film" does.
    kind: str
    # Other columns that may as well be the person's score.
    rivals: tuple[str, ...]
    is_rating_sure: bool

    @property
    def stated_scale(self) -> float | None:
        stated = _SCALED.fullmatch(self.rating)
        return int(stated[1]) if stated else None


def named_columns(columns: frozenset[str], options: Options) -> dict[str, tuple[str, ...]] | None:
    """The columns that the flags name, by option. None if the table lacks any of them."""
    named = {}
    for option, headings in options.columns().items():
        # A dot reaches into JSON, as in "movie.title".
        dotted = (".".join(map(column, heading.split("."))) for heading in headings)
        named[option] = tuple(
            path if path in columns else column(heading)
            for heading, path in zip(headings, dotted, strict=True)
        )
        if not columns.issuperset(named[option]):
            return None
    return named


def layout_of(columns: frozenset[str], named: dict[str, tuple[str, ...]]) -> Layout | None:
    """None if the table has no column of ratings, or none of titles or items."""
    if not (ratings := named.get("rating_column") or _rating_columns(columns)):
        return None
    titles = named.get("title_column") or tuple(name for name in _TITLES if name in columns)[:1]
    if not titles and columns.isdisjoint((*named.get("id_column", ()), *ITEM)):
        return None

    def present(option: str, usual: tuple[str, ...]) -> tuple[str, ...]:
        return named.get(option) or tuple(name for name in usual if name in columns)

    rating, is_named = ratings[0], "rating_column" in named
    is_own = is_named or rating in _OWN_RATING
    others = {name for name in columns if _ANY_SCORE.search(name) and not _NOT_OWN.search(name)}
    rivals = () if is_own else tuple(sorted((others | set(ratings)) - {rating}))
    is_plain = rating in _PLAIN_RATING or bool(_SCALED.fullmatch(rating))
    return Layout(
        titles,
        rating,
        present("year_column", _YEAR),
        present("author_column", _AUTHOR),
        present("id_column", ("itemid", "id")),
        _TITLES.get(titles[0], "") if titles else "",
        rivals,
        is_rating_sure=is_own or (is_plain and not rivals),
    )


def _rating_columns(columns: frozenset[str]) -> tuple[str, ...]:
    """The columns that may hold the person's score, the likeliest first."""
    scaled = sorted(filter(_SCALED.fullmatch, columns))
    names = (*_OWN_RATING, "userrating", "rating", *scaled, *_PLAIN_RATING, *_MAYBE_RATING)
    return tuple(dict.fromkeys(name for name in names if name in columns))
