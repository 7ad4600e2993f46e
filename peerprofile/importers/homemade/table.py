"""Reads anyone's own table: a column of titles or items, and a column of ratings.

What the table does not say is guessed and reported. Where a guess could change the likes, it asks.
"""

from collections import Counter
from contextlib import suppress
from dataclasses import replace

from peerprofile.importers.homemade.columns import (
    ARTIST,
    GAME_MAKER,
    KIND_WORDS,
    MAKER,
    Layout,
    layout_of,
    named_columns,
)
from peerprofile.importers.intake import SAMPLES, Intake, Scored
from peerprofile.importers.options import Options, flag
from peerprofile.importers.people import rows_of_one_person
from peerprofile.importers.questions import Question, listed
from peerprofile.importers.readers.rows import BadRow, Row, Table, column
from peerprofile.importers.values import books, cells
from peerprofile.importers.values.scales import Scale, plausible
from peerprofile.taste.items import SCREEN_KINDS, Item
from peerprofile.taste.matching import is_opaque
from peerprofile.taste.ratings import DEFAULT_LIKE, MOST_STARS, Rating
from peerprofile.taste.titles import printable


def recognises(columns: frozenset[str]) -> bool:
    return layout_of(columns, {}) is not None


def is_named(columns: frozenset[str], options: Options) -> bool:
    """Whether the flags describe this table, which is then the person's own whoever wrote it."""
    if not (options.title_column or options.rating_column or options.id_column):
        return False
    named = named_columns(columns, options)
    return named is not None and layout_of(columns, named) is not None


def read(table: Table, intake: Intake) -> None:
    named = named_columns(table.columns, intake.options)
    if named is None and not table.file.found:
        raise _missing_column(table, intake.options)
    if layout := layout_of(table.columns, named or {}):
        intake.used.update(named or ())
        _Reader(table, intake, layout).read()


class _Reader:
    def __init__(self, table: Table, intake: Intake, layout: Layout) -> None:
        self._table, self._intake, self._layout = table, intake, layout
        self._first_rows: list[list[str]] = []
        # For each rival of the rating column, the scores of both in the rows that have its one.
        self._rivals: dict[str, list[tuple[float, float]]] = {name: [] for name in layout.rivals}

        def present(*names: str) -> tuple[str, ...]:
            return tuple(name for name in names if name in table.columns)

        self._kinds = present("kind", "type", "mediatype", "titletype")
        self._artist, self._makers = present(*ARTIST), present(*MAKER)
        self._imdb, self._isbn = present("imdbid", "imdb"), present("isbn13", "isbn")
        self._genres = present("genres", "genre")
        self._is_of_games = bool(present(*GAME_MAKER))
        # Beside titles, an id only tells namesakes apart.
        self._names = present("item") if layout.titles else (*present("item"), *layout.id)

    def read(self) -> None:
        table, layout = self._table, self._layout
        rows = rows_of_one_person(table, self._intake, ("user", "userid"), "user")
        scale = Scale(layout.stated_scale, firm=False)
        ratings = self._intake.read(replace(table, rows=rows), "table", self._read_row, scale)
        for rival, pairs in self._rivals.items():
            if pairs and _give_other_likes(pairs):
                raise self._which_rating(rival)
        self._report_guesses(ratings)

    def _read_row(self, row: Row) -> Scored:
        layout = self._layout
        title = row.get(*layout.titles)
        is_sum = (title or row.get("item")).lower().rstrip(":") in cells.SUMS
        if is_sum and not row.get(*layout.year, *layout.author, *self._artist):
            raise BadRow("a total, not an item")
        score = cells.rated(row.get(layout.rating))
        if self._rivals:
            self._note_rivals(row, score)
        if score is None:
            raise BadRow("not rated")
        kind = self._kind(row)
        item, is_guess = self._named_item(row, title, kind) or self._titled_item(row, title, kind)
        # In "Blade Runner (1982)" with a Year of 2024, the column is when it was watched.
        year = "" if title.endswith(f"({item.year})") else str(cells.year(row.get(*layout.year)))
        maker = item.author or row.get(*self._makers)
        local_id = (column(maker), year if year != str(item.year) else "", row.get(*layout.id))
        private = "private" in row.cells and cells.is_yes(row.get("private"))
        genres = cells.genres(row.get(*self._genres)) if self._genres else ()
        return Scored(item, score, local_id, private=private, guessed=is_guess, genres=genres)

    def _kind(self, row: Row) -> str:
        """The kind that the row, the flag or the heading states, if any does."""
        if self._kinds and (kind := KIND_WORDS.get(column(row.get(*self._kinds)))):
            return kind
        if kind := self._intake.options.kind:
            self._intake.used.add("kind")
        return kind or self._layout.kind

    def _named_item(self, row: Row, title: str, kind: str) -> tuple[Item, bool] | None:
        """The item that a name in the `item` column, or an id alone, stands for."""
        ids = self._ids(row)
        name = row.get("item") or ("" if title else row.get(*self._imdb, *self._names))
        if not (name and (name := printable(cells.uncoloured(name)).strip())):
            return None
        item = _parsed(ids[0].removeprefix("imdb:") if ids and not row.get("item") else name)
        if item.kind != "other":
            item = _parsed(cells.title(name))
        author = row.get(*self._layout.author)
        if is_opaque(item) and item.name == item.title:
            # An id stays opaque unless the row says more about it.
            says_more = (
                cells.year(row.get(*self._layout.year)) or author or kind not in ("", "other")
            )
            if title not in ("", name) or (says_more and not item.ids):
                return None
        elif item.kind == "film" and (author or kind not in ("", "other", *SCREEN_KINDS)):
            return None
        # `Fargo (2014)` reads as a film, unless the row says that it is a series.
        if item.kind == "film" and kind in SCREEN_KINDS:
            item = replace(item, kind=kind)
        return item.also(ids), False

    def _titled_item(self, row: Row, title: str, kind: str) -> tuple[Item, bool]:
        """The item, and whether its kind is a guess."""
        layout = self._layout
        title = cells.title(title or row.get(*self._names))
        bare, dated = cells.split_year(title)
        year, ids = dated or cells.year(row.get(*layout.year)), self._ids(row)
        author, artist = row.get(*layout.author), row.get(*self._artist)
        if not (kind or dated) and (named := _parsed(title)).kind != "other":
            return named, False
        is_guess = not (kind or ids)
        if not (kind or artist):
            is_book = author or row.get(*self._isbn)
            is_film = year or ids
            kind = "book" if is_book else "game" if self._is_of_games else "film" if is_film else ""
            # "Heat (1995)" is a film's full name, here as anywhere else.
            is_guess = is_guess and not (dated and kind == "film")
        aliases = [row.get(name) for name in layout.titles[1:]]
        if kind == "book":
            item = books.book(bare, books.authors(author), books.isbn(*map(row.get, self._isbn)))
        elif kind == "album":
            item = cells.album(bare, author or artist, year)
        elif kind in ("artist", "game"):
            item = Item(kind, bare, year) if kind == "game" else Item(kind, title)
        elif kind in SCREEN_KINDS:
            item = cells.screen_item(kind, bare, year, ids).in_natural_order()
        else:
            return cells.bare_title(f"{title} by {artist}" if artist else title), False
        return item.also(aliases=aliases) if aliases else item, is_guess

    def _ids(self, row: Row) -> list[str]:
        if self._imdb:
            return cells.imdb_id(row.get(*self._imdb))
        known = row.get(*self._layout.id)
        return cells.imdb_id(known) if known.startswith("tt") else []

    def _note_rivals(self, row: Row, score: cells.Score | None) -> None:
        if len(self._first_rows) < SAMPLES:
            self._first_rows.append([row.get(column(name))[:100] for name in self._table.headings])
        for rival, pairs in self._rivals.items():
            with suppress(BadRow):  # "Note" may be French for a rating, or just a note.
                if other := cells.rated(row.get(rival)):
                    pairs.append((score.value if score else 0, other.value))

    def _which_rating(self, rival: str) -> Question:
        table = self._table
        names = (self._layout.rating, *(name for name, pairs in self._rivals.items() if pairs))
        choices = list(map(table.heading, names))
        return Question(
            f"{table.file.name} has the columns {listed(choices)}, which give different likes. "
            f'Say which is your rating, as in --rating-column "{table.heading(rival)}".',
            *(table.file.name, "rating_column", choices, table.headings, self._first_rows),
        )

    def _report_guesses(self, ratings: list[tuple[int, Rating]]) -> None:
        name, layout = self._table.file.name, self._layout
        is_stated = self._intake.options.kind or layout.kind
        guessed = [
            (row, rating)
            for row, rating in ratings
            if rating.guessed
            or (rating.item.kind == "other" and rating.item.aliases and not is_stated)
        ]
        for kind in Counter(rating.item.kind for _, rating in guessed):
            self._intake.guess(name, "kind", kind, [g for g in guessed if g[1].item.kind == kind])
        if not layout.is_rating_sure:
            self._intake.guess(name, "rating_column", self._table.heading(layout.rating), ratings)


def _give_other_likes(pairs: list[tuple[float, float]]) -> bool:
    """Whether two columns of scores disagree on some like, each on its smallest usual scale."""
    likes = []
    for scores in zip(*pairs, strict=True):
        threshold = min(plausible((*scores, MOST_STARS))) * DEFAULT_LIKE / MOST_STARS
        likes.append([score >= threshold for score in scores])
    return likes[0] != likes[1]


def _missing_column(table: Table, options: Options) -> Question:
    option, heading = next(
        (option, heading)
        for option, headings in options.columns().items()
        for heading in headings
        if named_columns(table.columns, Options(rating_column=heading)) is None
    )
    return Question(
        f'{table.file.name} has no column "{heading}" for {flag(option)}. '
        f"Its headings are {listed(table.headings)}.",
        *(table.file.name, option, table.headings, table.headings),
    )


def _parsed(name: str) -> Item:
    try:
        return Item.parse(name)
    except ValueError as error:
        raise BadRow(str(error)) from None
