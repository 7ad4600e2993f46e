"""An item, and the keys by which two spellings of it are seen to be the same."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from peerprofile import limits
from peerprofile.taste.titles import normalise, printable

KINDS = ("film", "series", "episode", "book", "artist", "other")


@dataclass(frozen=True)
class Item:
    """Checks itself when built, and raises ValueError: items also come from peers."""

    kind: str
    title: str
    year: int | None = None
    author: str | None = None
    ids: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise ValueError("unknown kind")
        if self.year is not None and not (type(self.year) is int and 0 < self.year < 10_000):
            raise ValueError("the year is not a year")
        author = () if self.author is None else (self.author,)
        for text in (self.title, *author, *self.ids, *self.aliases):
            if not isinstance(text, str) or not 0 < len(text) <= limits.TITLE_LENGTH:
                raise ValueError(f"a name must have 1 to {limits.TITLE_LENGTH} characters")
            if printable(text) != text:
                raise ValueError("a name holds control characters")

    @classmethod
    def parse(cls, name: str) -> Self:
        """The item that a name stands for. What has no year is only an id, and stays opaque."""
        if dated := re.fullmatch(r"(.+?) \((\d{4})\)", name):
            return cls("film", dated[1], int(dated[2]))
        return cls("other", name)

    @property
    def name(self) -> str:
        """What `parse` and `peerprofile rate` take: the `item` field of JSON."""
        return self.label

    @property
    def label(self) -> str:
        """What a person reads: the `title` field of JSON."""
        return f"{self.title} ({self.year})" if self.year else self.title

    @property
    def url(self) -> str | None:
        """The item's page at IMDb, where its id is known."""
        for key in self.ids:
            if known := re.fullmatch(r"imdb:(tt[0-9]+)", key):
                return f"https://www.imdb.com/title/{known[1]}/"
        return None

    @cached_property
    def marks(self) -> tuple[str, ...]:
        """The one or two keys that set fingerprint bits. Every service gives the first."""
        if self.kind == "other":
            return (f"id:{self.title}",)
        return (f"{self.kind}:{normalise(self.title)}:{self.year or ''}",)

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """Two items that share any of these are the same. The marks come first."""
        return tuple(dict.fromkeys((*self.marks, *self.ids)))[: limits.ITEM_KEYS]
