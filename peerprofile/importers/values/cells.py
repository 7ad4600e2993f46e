"""Reads what the text in a cell means: a score, a year, an id, a title."""

import html
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from peerprofile.importers.readers.rows import BadRow, Row, as_text, column
from peerprofile.taste.items import YEARS, Item
from peerprofile.taste.ratings import FEWEST_STARS, MOST_STARS
from peerprofile.taste.titles import natural, tidy

_NUMBER = r"\+?([0-9]{1,9}(?:[.,][0-9]*)?(?:e[-+]?[0-9]{1,2})?|[.,][0-9]+)"
_SCORE = re.compile(rf"{_NUMBER}\s*(½)?\s*(?:(?:/|out of|of)\s*{_NUMBER}|(%))?\s*(?:stars?|★|\*)?")
_STARS = re.compile(r"([★⭐*]*)(½?)[☆]*")
_BLANK = {"", "-", "–", "—", "n/a", "#n/a", "na", "nan", "none", "null", "\\n"}
_YEAR = re.compile(r"(?<![0-9])([12])[,. '\xa0\u202f]?([0-9]{3})(?![0-9])")
_DATED = re.compile(r"(.*\S)\s*\(([12][0-9]{3})(?:[-–][0-9 ]*)?\)")
SUMS = ("total", "sum", "average")
_ISO_TIME = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:[ T][0-9]{2}:[0-9:]{2,5})?")
_ENTITY = re.compile(r"&(?:amp|quot|apos|nbsp|#39|#039);")
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_MISREAD = re.compile("[ÃÂÅ][^\x00-\x7f]|â€")
_MOST_GENRES = 10
_GENRE_LENGTH = 40


class Score(NamedTuple):
    """A number from a cell and, where the cell says so as `8/10` does, what it is out of."""

    value: float
    best: float | None = None


@lru_cache(maxsize=256)  # A file has only a few different scores.
def score(text: str) -> Score | None:
    """None if the cell is blank."""
    text = " ".join(text[:100].lstrip("'").lower().replace("\ufe0f", "").split())
    if text in _BLANK:
        return None
    if found := _SCORE.fullmatch(unicodedata.normalize("NFKC", text) if "½" not in text else text):
        value = float(found[1].replace(",", ".")) + (0.5 if found[2] else 0)
        best = float(found[3].replace(",", ".")) if found[3] else 100 if found[4] else None
        return Score(value, best)
    if found := _STARS.fullmatch(text.replace(" ", "")):
        return Score(len(found[1]) + len(found[2]) / 2, 5)
    raise BadRow("the rating is not a number from 0 up")


def rated(text: str) -> Score | None:
    """None if the cell is blank or 0, which most services write for unrated."""
    found = score(text)
    return found if found and found.value else None


def as_stars(given: Score, scale: float) -> float:
    best = scale if given.best is None else given.best
    if given.value > best or not best:
        raise BadRow(f"the rating is above {best:g}")
    return max(FEWEST_STARS, round(given.value * MOST_STARS / best, 2))


def stars(text: str, scale: float) -> float | None:
    """A cell's score as stars, or None if it is not rated."""
    found = rated(text)
    return found and as_stars(found, scale)


def year(text: str) -> int | None:
    found = _YEAR.search(text)
    return int(found[1] + found[2]) if found and int(found[1] + found[2]) in YEARS else None


@lru_cache(maxsize=1024)
def genres(text: str) -> tuple[str, ...]:
    """From `Crime, Drama` or `crime|science-fiction`, spelled as IMDb and MovieLens do."""
    names = (clean(name)[:_GENRE_LENGTH].strip() for name in re.split("[,|;/]", text[:1000]))
    names = (name.title() if name.islower() else name for name in names if name[:1].isalpha())
    spelled = ("Sci-Fi" if column(name) in ("sciencefiction", "scifi") else name for name in names)
    return tuple(dict.fromkeys(spelled))[:_MOST_GENRES]


def check_not_a_total(row: Row) -> None:
    """A spreadsheet's row of totals has a label and then only numbers. "Sum" is also a book."""
    label = next(iter(row.cells.values()), None)
    if type(label) is str and label.strip().lower().rstrip(":") in SUMS:
        others = list(row.cells.values())[1:]
        if not any(any(map(str.isalpha, as_text(cell))) for cell in others):
            raise BadRow("a total, not an item")


def is_yes(text: str) -> bool:
    return column(text) not in ("", "0", "00", "no", "n", "false", "f", "none", "null", "falsch")


def imdb_id(text: str) -> list[str]:
    """From `tt0113277`, a URL, or the bare number that MovieLens gives. Empty if there is none."""
    found = re.search(r"\btt([0-9]{1,10})\b", text.lower())
    number = int(found[1]) if found else _whole(text)
    return [f"imdb:tt{number:07}"] if number else []


def numbered_id(scheme: str, text: str) -> list[str]:
    return [f"{scheme}:{number}"] if (number := _whole(text)) else []


def title(text: str) -> str:
    """A title or name, clean enough for an item."""
    if not (text := clean(text)):
        raise BadRow("no title")
    return text


def uncoloured(text: str) -> str:
    """Without the colour codes that come with text copied from a terminal."""
    return _COLOUR.sub("", text)


def split_year(text: str) -> tuple[str, int | None]:
    dated = _DATED.fullmatch(text)
    return (dated[1], int(dated[2])) if dated else (text, None)


def screen_item(
    kind: str, name: str, made: int | None, ids: Iterable[str] = (), aliases: Iterable[str] = ()
) -> Item:
    """A film, series or episode."""
    item = Item(kind, natural(title(name)), made, ids=tuple(ids))
    others = [natural(clean(alias)) for alias in aliases if alias != name]
    return item.also(aliases=others) if others else item


def screen_ids(kind: str, imdb: str, tmdb: str) -> list[str]:
    """TMDb numbers its films and its series apart, and episodes are known by IMDb's ids alone."""
    scheme = {"film": "tmdb", "series": "tmdb-tv"}.get(kind)
    return imdb_id(imdb) + (numbered_id(scheme, tmdb) if scheme else [])


def part_of_series(series: str, season: str, episode: str = "", name: str = "") -> Item:
    """An episode, titled as IMDb titles it, or a season."""
    # A spreadsheet writes 1.0 in a column of numbers that has blanks.
    season, episode = (re.sub(r"[.,]0+$", "", number) for number in (season, episode))
    part = name or (f"Episode #{season}.{episode}" if episode else f"Season {season}")
    return screen_item("episode", f"{title(series)}: {part}", None)


def album(name: str, artist: str, made: int | None, ids: Iterable[str] = ()) -> Item:
    # An item's name puts its artist in brackets, so the artist can hold none.
    artist = natural(clean(artist.replace("(", "[").replace(")", "]")))
    return Item("album", title(name), made, artist or None, tuple(ids))


def bare_title(name: str) -> Item:
    """A title of unknown kind. It is its own alias, so that other spellings of it match."""
    name = natural(title(name))
    return Item("other", name, aliases=(name,))


def iso_time(text: str) -> str:
    """A date or time that sorts, or nothing: a spreadsheet's 01/02/2024 is ambiguous."""
    found = _ISO_TIME.match(text)
    return found[0] if found else ""


def clean(text: str) -> str:
    """Text as it was meant: without HTML entities, colour codes or a wrong decoding."""
    if text.isascii() and "&" not in text and "\x1b" not in text:
        return tidy(text)
    if _MISREAD.search(text):  # UTF-8 that a spreadsheet opened as Windows-1252 and saved again
        with suppress(UnicodeError):
            text = text.encode("cp1252").decode()
    return tidy(_ENTITY.sub(lambda entity: html.unescape(entity[0]), uncoloured(text)))


def _whole(text: str) -> int:
    """An id's number, even if a spreadsheet has written it as 230,802 or 822.0."""
    if len(text) <= 10 and text.isdecimal():
        return int(text)
    found = re.fullmatch(r"([0-9]{1,10}|[0-9]{1,3}(?:\W[0-9]{3}){1,2})(?:[.,]0{1,2})?", text)
    return int(re.sub(r"\W", "", found[1])) if found else 0
