"""How a table of many people's ratings is laid out: its separator, header and columns."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

_USER = re.compile(r"(user|person|customer|reviewer|rater|listener|member|u)(id|name)?")
_KINDS = {kind: kind for kind in ("artist", "album", "book", "film", "game")}
_KINDS |= {"band": "artist", "movie": "film"}
_THINGS = "|".join((*_KINDS, "item", "anime", "product", "song", "track"))
_TITLE = re.compile(rf"({_THINGS})(name|title)?|title")
_ITEM_ID = re.compile(rf"({_THINGS}|i)id|isbn|asin")
_VALUE = re.compile(r"\w*(rating|score|stars|plays|count|weight|value)")
_OPINION = re.compile(r"\w*(rating|score|stars)")
_TIME = re.compile(r"\w*(date|time|timestamp)|uts|year")


@dataclass(frozen=True)
class Columns:
    """The place of each field in a line."""

    user: int = 0
    item: int = 1
    value: int | None = 2
    # Columns that complete an item's name, as in "Heat (1995)" or "Emma (book by Jane Austen)".
    year: int | None = None
    author: int | None = None
    kind: str | None = None  # what the item's heading calls it

    @classmethod
    def named(cls, header: Sequence[str]) -> Self | None:
        """By heading, and otherwise by place. None if this is plainly one person's table."""
        headings = [re.sub(r"[\W_]", "", heading).lower() for heading in header]

        def find(*patterns: re.Pattern[str] | str) -> int | None:
            places = (n for p in patterns for n, h in enumerate(headings) if re.fullmatch(p, h))
            return next(places, None)

        user, item, value = find(_USER), find(_TITLE, _ITEM_ID), find(_VALUE)
        if user is None and any(p.fullmatch(headings[0]) for p in (_TITLE, _ITEM_ID, _TIME)):
            return None
        user = user or 0
        spare = (n for n in range(len(headings)) if n not in (user, item, value))
        if item is None and (item := next(spare, None)) is None:
            return None
        if value is None and (value := next(spare, None)) is not None:
            is_other = _TIME.fullmatch(headings[value]) or headings[value].endswith("author")
            value = None if is_other else value
        if not (titled := _TITLE.fullmatch(headings[item])):
            return cls(user, item, value)
        album, artist = find("album(name|title)?"), find("(artist|band)(name)?")
        # People rate albums, but their plays count for the artist.
        is_rated = value is not None and _OPINION.fullmatch(headings[value])
        if is_rated and album is not None and artist is not None:
            return cls(user, album, value, None, artist, "album")
        return cls(user, item, value, find("year"), find(r"\w*author"), _KINDS.get(titled[1]))

    def name(self, fields: Sequence[str]) -> str:
        """The item's name in a line."""
        title = fields[self.item].strip()
        if self.author is not None and (author := re.sub("[()]", "", fields[self.author]).strip()):
            return f"{title} ({'album' if self.kind == 'album' else 'book'} by {author})"
        if self.year is not None and self.kind in (None, "film", "game"):
            year = fields[self.year].strip()
            if re.fullmatch("[12][0-9]{3}", year) and not title.endswith(f"({year})"):
                return f"{title} ({year}{' game' * (self.kind == 'game')})"
        return title


def is_comment(line: str) -> bool:
    return line.startswith(("# ", "%", "sep=", '"sep='))


def separator_of(lines: Sequence[str]) -> str:
    """The mark that most of a table's first lines hold, or else a space."""
    counts = {mark: sum(mark in line for line in lines) for mark in ("\t", "::", ";", ",")}
    mark = max(counts, key=counts.__getitem__)
    return mark if 2 * counts[mark] > len(lines) else " "


def split_lines(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    """Each line's fields. A stray quote spoils only its own line."""
    for line in lines:
        if separator == " ":
            line = line.strip().replace("\t", " ")
        if separator == "::" or ('"' not in line and separator != " "):
            yield line.split(separator)
        else:
            yield next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def has_header(rows: Sequence[Sequence[str]]) -> bool:
    first, *rest = rows
    if _USER.fullmatch(re.sub(r"[ _-]", "", first[0].lower())):
        return True
    if len(first) > 2 and first[2].strip():
        return number(first[2]) is None
    # Two columns of names have no sign of a header, unless every other line has digits.
    has_digits = [any(character.isdigit() for character in row[0]) for row in rows]
    return bool(rest) and not has_digits[0] and all(has_digits[1:])


def number(text: str) -> float | None:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None
