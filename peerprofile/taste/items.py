"""An item, and the keys by which two spellings of it are seen to be the same.

Names, as `parse` reads them and `name` writes them:

    Heat (1995)     Fargo (2014 series)     Lost: Pilot (2004 episode)     Heat (film)
    Dune (book by Frank Herbert)            Low (artist)                   Trust (album by Low)
    Azul (2017 game)                        anything else
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from peerprofile import limits
from peerprofile.taste.titles import natural, normalise, printable, split_aliases, surname, tidy

# A kind's place here is sent in ballots, so a new kind goes at the end.
KINDS = ("film", "series", "episode", "book", "artist", "other", "album", "game")
# The kinds that release 0.1.0 cannot read.
NEWER_KINDS = ("album", "game")
SCREEN_KINDS = ("film", "series", "episode")
# The kinds that are named with their year, and those that are named with who made them.
DATED_KINDS = (*SCREEN_KINDS, "game")
MADE_KINDS = ("book", "album")
YEARS = range(1000, 3000)

# Ids that mean the same to everyone. Any other only tells namesakes apart in one person's store.
_GLOBAL_IDS = ("imdb:", "tmdb:", "tmdb-tv:", "isbn:")

_ID = re.compile(r"[a-z][a-z-]*:[\w.-]+", re.ASCII)
_IMDB_ID = re.compile(r"tt[0-9]{7,10}")
_NAME = re.compile(
    r"(?P<title>.*\S)\s*\((?:(?P<film_year>[12][0-9]{3})"
    r"|(?:(?P<year>[12][0-9]{3}) )?(?P<kind>film|series|episode|book|artist|other|album|game)"
    r"|(?P<made>book|album) by (?P<author>[^()]+))\)"
    rf"(?: \[(?P<id>{_ID.pattern})\])?",
    re.ASCII,
)


@dataclass(frozen=True)
class Item:
    """Something that can be rated, such as a film or a book.

    Items also come from peers, so one checks itself when built, and raises ValueError.
    An id reads `imdb:tt0113277`. Aliases are other titles, the original one first.
    The title of kind `other` is an opaque id, which is never normalised.
    """

    kind: str
    title: str
    year: int | None = None
    author: str | None = None
    ids: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise ValueError("unknown kind")
        if self.year is not None and not (type(self.year) is int and self.year in YEARS):
            raise ValueError("the year is not a year")
        for several in (self.ids, self.aliases):
            if type(several) is not tuple or len(several) > limits.ITEM_KEYS:
                raise ValueError(f"ids and aliases are tuples of at most {limits.ITEM_KEYS}")
        author = () if self.author is None else (self.author,)
        for text in (self.title, *author, *self.ids, *self.aliases):
            if not isinstance(text, str) or not 0 < len(text) <= limits.TITLE_LENGTH:
                raise ValueError(f"a name must have 1 to {limits.TITLE_LENGTH} characters")
            if printable(text).strip() != text:
                raise ValueError("a name holds control characters, or spaces at its ends")
        if self.author and ("(" in self.author or ")" in self.author):
            raise ValueError("an author holds brackets")
        if not all(map(_ID.fullmatch, self.ids)):
            raise ValueError("an id reads like imdb:tt0113277")

    @classmethod
    def parse(cls, name: str) -> Self:
        """The item that a name stands for. With no year or kind it is an id, and stays opaque."""
        name = name.strip()
        found = _NAME.fullmatch(name) if len(name) < 4 * limits.TITLE_LENGTH else None
        if not found:
            return cls("other", name, ids=(f"imdb:{name}",) if _IMDB_ID.fullmatch(name) else ())
        kind = found["kind"] or found["made"] or "film"
        year = found["year"] or found["film_year"]
        item = cls(
            kind,
            found["title"].rstrip(),
            int(year) if year else None,
            found["author"] and found["author"].strip(),
            (found["id"],) if found["id"] else (),
        )
        return item.in_natural_order() if kind in SCREEN_KINDS else item

    def in_natural_order(self) -> Self:
        """`Postman, The (Postino, Il)` as `The Postman`, with `Il Postino` as an alias."""
        title, aliases = split_aliases(self.title) if self.kind == "film" else (self.title, [])
        title = natural(title)
        if title == self.title or self._key(title) != self.marks[0]:
            return self
        return replace(self, title=title).also(aliases=map(natural, aliases))

    def also(self, ids: Iterable[str] = (), aliases: Iterable[str] = ()) -> Self:
        """This item with more ids and titles, as far as they are new and there is room."""
        titles = {normalise(alias): alias for alias in self.aliases}
        for alias in filter(None, map(tidy, aliases)):
            if self.kind == "other" or normalise(alias) != normalise(self.title):
                titles.setdefault(normalise(alias), alias)
        all_ids = tuple(dict.fromkeys((*self.ids, *ids)))[: limits.ITEM_KEYS]
        all_aliases = tuple(titles.values())[: limits.ITEM_KEYS]
        if (all_ids, all_aliases) == (self.ids, self.aliases):
            return self
        return replace(self, ids=all_ids, aliases=all_aliases)

    def also_listed_as(self, listed: "Item") -> Self:
        """This item with the ids and titles that a catalogue has for it, and any missing year."""
        item = self if self.year or not listed.year else replace(self, year=listed.year)
        return item.also(listed.ids, (listed.title, *listed.aliases))

    @property
    def name(self) -> str:
        """What `parse` and `peerprofile rate` take: the `item` field of JSON."""
        if self.kind == "other":
            # "Catan (game)" was an id before there were games, and stores hold it by that name.
            found = _NAME.fullmatch(self.title)
            if not found or (found["kind"] or found["made"]) in NEWER_KINDS:
                return self.title
        if self.kind in MADE_KINDS and self.author:
            return f"{self.title} ({self.kind} by {self.author})"
        if self.kind == "film" and self.year:
            return self.label
        year = f"{self.year} " if self.year and self.kind in DATED_KINDS else ""
        return f"{self.title} ({year}{self.kind})"

    @property
    def name_with_id(self) -> str:
        """The name that tells it from another item of the same name."""
        if not self.ids:
            return self.name
        return f"{self.name}{' (other)' if self.name == self.title else ''} [{self.ids[0]}]"

    @property
    def label(self) -> str:
        """What a person reads: the `title` field of JSON."""
        if self.kind in MADE_KINDS and self.author:
            return f"{self.title} by {self.author}"
        dated = self.year and self.kind in DATED_KINDS
        return f"{self.title} ({self.year})" if dated else self.title

    @property
    def url(self) -> str | None:
        """The item's page at IMDb, where its id is known."""
        return f"https://www.imdb.com/title/{imdb}/" if (imdb := self.imdb_id) else None

    @property
    def imdb_id(self) -> str | None:
        return self._first_id(r"imdb:(tt[0-9]+)")

    @property
    def tmdb_id(self) -> int | None:
        """TMDb's number for a film. It fits in 32 bits, as Radarr needs."""
        return int(found) if (found := self._first_id(r"tmdb:([0-9]{1,9})")) else None

    @property
    def isbn(self) -> str | None:
        return self._first_id(r"isbn:([0-9]{13})")

    @property
    def global_ids(self) -> list[str]:
        """The ids that mean the same to everyone."""
        return [known for known in self.ids if known.startswith(_GLOBAL_IDS)]

    @cached_property
    def marks(self) -> tuple[str, ...]:
        """The one or two keys that set fingerprint bits. Every service gives the first."""
        first = f"id:{self.title}" if self.kind == "other" else self._key(self.title)
        if self.aliases and (second := self._key(self.aliases[0])) != first:
            return (first, second)
        return (first,)

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """Two items that share any of these are the same. The marks come first."""
        if not self.ids and len(self.aliases) < 2:
            return self.marks
        # Publishers reuse ISBNs, so one joins only books whose titles agree up to a subtitle.
        ids = (
            f"{known}:{normalise(self.title.split(':')[0])}" if known.startswith("isbn:") else known
            for known in self.global_ids
        )
        found = (*self.marks, *ids, *map(self._key, self.aliases[1:]))
        return tuple(dict.fromkeys(found))[: limits.ITEM_KEYS]

    def _first_id(self, pattern: str) -> str | None:
        for known in self.ids:
            if found := re.fullmatch(pattern, known):
                return found[1]
        return None

    def _key(self, title: str) -> str:
        detail: object = ""
        if self.kind == "film":
            title, detail = split_aliases(title)[0], self.year
        elif self.kind == "book":
            detail = self.author and surname(self.author)
        elif self.kind == "album":
            detail = self.author and normalise(self.author)
        # Trakt gives an episode no year, and its series' name sets it apart well enough.
        elif self.kind in ("series", "game") or (self.kind == "episode" and ": " not in title):
            detail = self.year
        return f"{self.kind}:{normalise(title)}:{detail or ''}"
