"""Reads a person's MovieLens export, and the data sets in their three layouts."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from peerprofile.errors import PeerprofileError
from peerprofile.importers.intake import Intake
from peerprofile.importers.questions import Question
from peerprofile.importers.readers.decoding import Text
from peerprofile.importers.readers.files import InputFile, files_in, reading
from peerprofile.importers.readers.rows import BadRow, Row, Table
from peerprofile.importers.readers.tables import NotRatings, TableReader
from peerprofile.importers.values import cells
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating

# A data set's file of ratings, and its file of titles.
LAYOUTS = {"ratings.csv": "movies.csv", "u.data": "u.item", "ratings.dat": "movies.dat"}

# The older layouts have no header and no quoting.
_RATING, _FILM = ("userid", "movieid", "rating"), ("movieid", "title")
_PLAIN = {
    "u.data": ("\t", _RATING),
    "u.item": ("|", _FILM),
    "ratings.dat": ("::", _RATING),
    "movies.dat": ("::", _FILM),
}


def recognises(columns: frozenset[str]) -> bool:
    is_export = {"movieid", "title"} <= columns and not columns.isdisjoint(("imdbid", "tmdbid"))
    return is_export or (set(_RATING) <= columns and "title" not in columns)


def read(table: Table, intake: Intake) -> None:
    if "title" not in table.columns:
        raise PeerprofileError(
            f"{table.file.name} has a MovieLens data set's ratings but not its titles. "
            "Give the data set's whole folder or zip, and --user."
        )
    if "rating" not in table.columns:
        return intake.leave_out(table.file.name, "a list, which holds no ratings")

    def read_row(row: Row) -> None:
        intake.take(Rating(_film(row.get("title"), _ids(row)), _stars(row)))

    intake.read(table, "MovieLens", read_row)
    return None


@dataclass(frozen=True)
class DataSet:
    """The files of a MovieLens data set, which holds many people's ratings."""

    ratings: InputFile
    titles: InputFile
    links: InputFile | None

    @classmethod
    def among(cls, inputs: Sequence[InputFile]) -> "DataSet | None":
        by_path = {file.path: file for file in inputs}
        for path, ratings in by_path.items():
            titles = path.name in LAYOUTS and by_path.get(path.with_name(LAYOUTS[path.name]))
            if titles and _holds_many_people(ratings):
                return cls(ratings, titles, by_path.get(path.with_name("links.csv")))
        return None

    def includes(self, file: InputFile) -> bool:
        """Whether a file is one of the data set's, such as its tags or its README."""
        is_beside = file.found and file.path.parent == self.ratings.path.parent
        return is_beside or file.name in [
            s.name for s in (self.ratings, self.titles, self.links) if s
        ]

    def read(self, reader: TableReader, intake: Intake) -> None:
        """Take the ratings of the user that the options name."""
        if (user := intake.options.user) is None:
            raise Question(
                f"{self.ratings.name} is a MovieLens data set of many people. "
                "Choose one, as in --user 1.",
                *(self.ratings.name, "user", ()),
            )
        intake.used.add("user")
        films = self.films(reader)

        def read_row(row: Row) -> None:
            if row.get("movieid") not in films:
                raise BadRow("the data set has no title for the film")
            intake.take(Rating(films[row.get("movieid")], _stars(row)))

        rows = (row for row in _rows(self.ratings, reader) if row.get("userid") == user)
        intake.read(Table(self.ratings, frozenset(_RATING), rows), "MovieLens", read_row)
        if not intake.report.files[-1].rows:
            raise PeerprofileError(f'{self.ratings.name} has no user "{user}". Try --user 1.')

    def films(self, reader: TableReader) -> dict[str, Item]:
        links = _rows(self.links, reader) if self.links else ()
        ids = {row.get("movieid"): _ids(row) for row in links}
        films = {}
        for row in _rows(self.titles, reader):
            with suppress(BadRow):
                films[row.get("movieid")] = _film(row.get("title"), ids.get(row.get("movieid"), []))
        return films


def read_data_set(path: Path) -> dict[str, list[tuple[str, Item, float]]]:
    """Each user's (item id, film, stars), from a data set's folder or zip."""
    people: dict[str, list[tuple[str, Item, float]]] = {}
    reader = TableReader(recognises)
    with ExitStack() as stack:
        if not (data := DataSet.among(files_in(path, stack))):
            raise PeerprofileError(
                f"{path} is not a MovieLens data set. Give one with ratings.csv and movies.csv, "
                "u.data and u.item, or ratings.dat and movies.dat."
            )
        films = {key: (key, film) for key, film in data.films(reader).items()}
        known_stars: dict[str, float] = {}
        for row in _rows(data.ratings, reader):
            with suppress(BadRow):
                if (text := row.get("rating")) not in known_stars:
                    known_stars[text] = _stars(row)
                if film := films.get(row.get("movieid")):
                    people.setdefault(row.get("userid"), []).append((*film, known_stars[text]))
    return people


def _holds_many_people(ratings: InputFile) -> bool:
    """Letterboxd and IMDb have a ratings.csv too."""
    reader = TableReader(lambda columns: set(_RATING) <= columns)
    with suppress(NotRatings), closing(reader.tables(ratings)) as tables:
        return ratings.path.name in _PLAIN or "userid" in next(tables).columns
    return False


def _rows(file: InputFile, reader: TableReader) -> Iterator[Row]:
    if file.path.name not in _PLAIN:
        for table in replace(reader, recognise=lambda names: "movieid" in names).tables(file):
            yield from table.rows
        return
    separator, columns = _PLAIN[file.path.name]
    with reading(file.name):
        stream = file.open()
    with stream:
        lines = Text(file.name, stream, reader.encoding, reader.on_read).lines()
        for number, line in enumerate(lines, 1):
            yield Row(number, dict(zip(columns, line.split(separator), strict=False)))


def _film(name: str, ids: list[str]) -> Item:
    return cells.screen_item("film", *cells.split_year(cells.title(name)), ids).in_natural_order()


def _ids(row: Row) -> list[str]:
    return cells.imdb_id(row.get("imdbid")) + cells.numbered_id("tmdb", row.get("tmdbid"))


def _stars(row: Row) -> float:
    if (stars := cells.stars(row.get("rating"), 5)) is None:
        raise BadRow("not rated")
    return stars
