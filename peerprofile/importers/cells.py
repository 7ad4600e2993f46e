"""What the text in a cell means: a score, a year, an id, a title."""

import html
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress

from peerprofile.importers.rows import BadRow, column
from peerprofile.taste.items import YEARS, Item
from peerprofile.taste.ratings import FEWEST_STARS, MOST_STARS
from peerprofile.taste.titles import natural, tidy

_NUMBER = r"\+?([0-9]{1,9}(?:[.,][0-9]*)?(?:e[-+]?[0-9]{1,2})?|[.,][0-9]+)"
_SCORE = re.compile(rf"{_NUMBER}\s*(½)?\s*(?:(?:/|out of|of)\s*{_NUMBER}|(%))?\s*(?:stars?|★|\*)?")
_STARS = re.compile(r"([★⭐*]*)(½?)[☆]*")
_BLANK = {"", "-", "–", "—", "n/a", "#n/a", "na", "nan", "none", "null", "\\n"}
_YEAR = re.compile(r"(?<![0-9])([12])[,. ']?([0-9]{3})(?![0-9])")
_DATED = re.compile(r"(.*\S)\s*\(([12][0-9]{3})(?:[-–][0-9 ]*)?\)")
_SERIES = re.compile(r"(.*\S)\s*\([^()#]*(?:\([^()]*\)[^()#]*)?# ?([0-9][0-9.-]*)[^()]*\)")
_EDITION = re.compile(r"(?<=\S) \([^()]* (?:Classics|Edition|RatingsCache)\)$")
_ENTITY = re.compile(r"&(?:amp|quot|apos|nbsp|#39|#039);")
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_MISREAD = re.compile("[ÃÂÅ][^\x00-\x7f]|â€")


def score(text: str) -> tuple[float, float | None] | None:
    """A value and, where the cell says so as `8/10` does, what it is out of. None if blank."""
    text = " ".join(text[:100].lstrip("'").lower().replace("\ufe0f", "").split())
    if text in _BLANK:
        return None
    if found := _SCORE.fullmatch(unicodedata.normalize("NFKC", text) if "½" not in text else text):
        value = float(found[1].replace(",", ".")) + (0.5 if found[2] else 0)
        return value, float(found[3].replace(",", ".")) if found[3] else 100 if found[4] else None
    if found := _STARS.fullmatch(text.replace(" ", "")):
        return len(found[1]) + len(found[2]) / 2, 5
    raise BadRow("the rating is not a number from 0 up")


def stars(text: str, scale: float) -> float | None:
    """A cell's score as stars. None if it is blank or 0, which services write for unrated."""
    value, own_scale = score(text) or (0, None)
    if value == 0:
        return None
    scale = scale if own_scale is None else own_scale
    if value > scale:
        raise BadRow(f"the rating is above {scale:g}")
    return max(FEWEST_STARS, round(value * MOST_STARS / scale, 2))


def year(text: str) -> int | None:
    found = _YEAR.search(text)
    return int(found[1] + found[2]) if found and int(found[1] + found[2]) in YEARS else None


def is_yes(text: str) -> bool:
    return column(text) not in ("", "0", "00", "no", "n", "false", "f", "none", "null", "falsch")


def imdb_id(text: str) -> list[str]:
    """From `tt0113277`, a URL, or the bare number that MovieLens gives. Empty if there is none."""
    found = re.search(r"\btt([0-9]{1,10})\b", text.lower())
    number = int(found[1]) if found else _whole(text)
    return [f"imdb:tt{number:07}"] if number else []


def numbered_id(scheme: str, text: str) -> list[str]:
    return [f"{scheme}:{number}"] if (number := _whole(text)) else []


def isbn(*texts: str) -> list[str]:
    """The first valid ISBN, in its 13-digit form. Goodreads writes one as `="014023666X"`."""
    for text in texts:
        digits = re.sub(r'\.0$|[-\s="\',.]', "", text).upper()
        if re.fullmatch(r"[0-9]{9}[0-9X]", digits):
            values = [10 if digit == "X" else int(digit) for digit in digits]
            if sum(place * value for place, value in enumerate(values, 1)) % 11 == 0:
                return [f"isbn:{_checked('978' + digits[:9])}"]
        elif re.fullmatch(r"97[89][0-9]{10}", digits) and _checked(digits[:12]) == digits:
            return [f"isbn:{digits}"]
    return []


def title(text: str) -> str:
    """A title or name, clean enough for an item."""
    if not (text := _clean(text)):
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
    return item.also(aliases=(natural(_clean(alias)) for alias in aliases))


def book(name: str, authors: str, ids: Iterable[str] = ()) -> tuple[Item, str | None]:
    """A book by its first author, and its place in a series: volumes can share a title."""
    name, volume = _EDITION.sub("", title(name)), None
    if series := _SERIES.fullmatch(name):
        name, volume = series[1], f"volume:{series[2]}"
    return Item("book", natural(name), None, _first_author(authors), tuple(ids)), volume


def _clean(text: str) -> str:
    if _MISREAD.search(text):  # UTF-8 that a spreadsheet opened as Windows-1252 and saved again
        with suppress(UnicodeError):
            text = text.encode("cp1252").decode()
    return tidy(_ENTITY.sub(lambda entity: html.unescape(entity[0]), uncoloured(text)))


def _first_author(authors: str) -> str | None:
    authors = re.sub(r"\([^()]*\)|[()]", " ", _clean(authors))
    first, *rest = (tidy(name) for name in re.split(r";| & | and ", authors)[0].split(","))
    # "Herbert, Frank" and "Le Guin, Ursula K." are one person; "Ann Leckie, Ted Chiang" are two.
    if len(rest) == 1 and (" " not in first or " " not in rest[0] or rest[0].endswith(".")):
        suffix = column(rest[0]) in ("jr", "sr", "ii", "iii", "phd", "md")
        first = f"{first} {rest[0]}" if suffix else f"{rest[0]} {first}"
    return tidy(first) or None


def _whole(text: str) -> int:
    return int(text.split(".")[0]) if re.fullmatch(r"[0-9]{1,10}(?:\.0+)?", text) else 0


def _checked(digits: str) -> str:
    total = sum(int(digit) * (3 if place % 2 else 1) for place, digit in enumerate(digits))
    return f"{digits}{-total % 10}"
