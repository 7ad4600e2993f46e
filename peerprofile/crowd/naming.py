"""What the ids in a data set stand for: MovieLens' films, or the names in a plain table."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from peerprofile.crowd import limits
from peerprofile.crowd.columns import split_lines
from peerprofile.crowd.files import TextFile, decoded
from peerprofile.errors import PeerprofileError
from peerprofile.taste.ballots import hashed_keys
from peerprofile.taste.items import Item
from peerprofile.taste.titles import natural, tidy

# A MovieLens file of ratings, its file of titles, and the separator of that.
_LAYOUTS = {
    "ratings.csv": ("movies.csv", ","),
    "ratings.dat": ("movies.dat", "::"),
    "u.data": ("u.item", "|"),
}
_DATED = re.compile(r"(.*\S)\s*\(([12][0-9]{3})(?:[-–][0-9 ]*)?\)")
_MOST_GENRES = 10


class Named(NamedTuple):
    """An item, its genres, and the hashed keys that find it."""

    item: Item
    genres: Sequence[str]
    keys: Sequence[bytes]


@dataclass(frozen=True)
class MovieLensFiles:
    """The files of a MovieLens data set, in any of its three layouts."""

    ratings: TextFile
    titles: TextFile
    links: TextFile | None

    @classmethod
    def among(cls, files: Sequence[TextFile]) -> Self | None:
        by_path = {file.path: file for file in files}
        for path, ratings in by_path.items():
            layout = _LAYOUTS.get(path.name)
            if layout and (titles := by_path.get(path.with_name(layout[0]))):
                return cls(ratings, titles, by_path.get(path.with_name("links.csv")))
        return None


class Films:
    """The titles, ids and genres of a MovieLens data set, by its own ids."""

    def __init__(self, files: MovieLensFiles) -> None:
        separator = _LAYOUTS[files.ratings.path.name][1]
        self._titles = dict(_rows(files.titles, separator))
        self._links = dict(_rows(files.links, ",")) if files.links else {}
        self._has_genres = separator != "|"

    def ids(self) -> list[str]:
        return list(self._titles)

    def named(self, film_id: str) -> Named | None:
        name, genres = self._titles.get(film_id, ("", ""))
        dated = _DATED.fullmatch(name := tidy(decoded(name)))
        title, year = (dated[1], int(dated[2])) if dated else (name, None)
        imdb, tmdb = (_whole(text) for text in self._links.get(film_id, ("", "")))
        ids = [f"imdb:tt{imdb:07}"] * bool(imdb) + [f"tmdb:{tmdb}"] * bool(tmdb)
        try:
            item = Item("film", natural(title), year, ids=tuple(ids)).in_natural_order()
        except ValueError:
            return None
        # "(no genres listed)" is not a genre.
        listed = tidy(decoded(genres)).split("|") if self._has_genres else []
        kept = [genre for genre in listed if genre[:1].isalpha()][:_MOST_GENRES]
        return Named(item, kept, hashed_keys(item))


def named_by_itself(name: str, kind: str | None) -> Named | None:
    """The item of a plain table. `kind` is for a name that does not give its own."""
    with suppress(ValueError):
        item = Item.parse(tidy(decoded(name)))
        keys = hashed_keys(item)
        if item.kind == "other" and kind not in (None, "other"):
            item = replace(item, kind=kind)
            keys = hashed_keys(item) + keys
        elif item.kind == "other" and kind is None and not item.title.isdigit():
            # Only artists are known by a bare name, so a table of music works with no flag.
            keys += hashed_keys(replace(item, kind="artist"))
        return Named(item, (), keys)
    return None


def _rows(file: TextFile, separator: str) -> Iterator[tuple[str, tuple[str, str]]]:
    """Each film's id, and the two fields after it."""
    count = 0
    try:
        for piece in file.pieces():
            lines = piece.split("\n")
            for fields in split_lines(filter(None, lines), separator):
                if len(fields) > 1 and fields[0].strip().isdecimal():
                    if (count := count + 1) > limits.ITEMS:
                        raise PeerprofileError(f"A crowd is limited to {limits.ITEMS:,} items.")
                    yield fields[0].strip(), (fields[1], fields[2] if len(fields) > 2 else "")
    except csv.Error:
        raise PeerprofileError(f"{file.path} has a field too long. Fetch it again.") from None


def _whole(text: str) -> int:
    return int(found[1]) if (found := re.fullmatch(r"\s*([0-9]{1,10})(\.0)?\s*", text)) else 0
