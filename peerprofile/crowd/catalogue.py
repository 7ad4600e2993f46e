"""What the crowds know of items: titles as people write them, years, ids and genres.

    catalogue = Catalogue.of(folder.path)    # false, and nearly free, where there is no crowd
    catalogue.lookup(item)                   # the same work, with its ids and other titles
    catalogue.search("lion ki")              # for a search box
    catalogue.suggest("The Lion Kign")       # for "did you mean"

It loads no numpy, and reads only the pages of the files that it needs.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import Any, Self

import msgpack

from peerprofile.crowd.storage import Crowd, Crowds
from peerprofile.taste.ballots import hashed_keys, open_item
from peerprofile.taste.items import Item
from peerprofile.taste.matching import distinct, joins, listed_as
from peerprofile.taste.seen import SeenItems
from peerprofile.taste.titles import normalise, tidy, words

# How alike a mistyped title must be, by difflib's ratio.
_CLOSE = 0.8
_YEAR_AT_END = re.compile(r"(.*\S)\s+\(?([12][0-9]{3})\)?")


@dataclass(frozen=True)
class Listing:
    """An item as a crowd knows it."""

    item: Item
    genres: tuple[str, ...]
    likes: int  # how many of the crowd like it

    def to_json(self) -> dict[str, Any]:
        item = self.item
        return {
            "item": item.name,
            "title": item.label,
            "kind": item.kind,
            "year": item.year,
            "url": item.url,
            "ids": list(item.ids),
            "genres": list(self.genres),
            "likes": self.likes,
        }


class Catalogue:
    """The items of several crowds, searched as one. Earlier crowds come first."""

    def __init__(self, crowds: Iterable[Crowd] = ()) -> None:
        self._indexes = [ItemIndex(crowd) for crowd in crowds]

    @classmethod
    def of(cls, data: Path) -> Self:
        """The catalogue of a data folder. A crowd that cannot be read is left out."""
        return cls(Crowds(data).open()[0])

    def __bool__(self) -> bool:
        return bool(self._indexes)

    def lookup(self, item: Item) -> Listing | None:
        """The one listing with this item's id, or else its title and year. It never guesses."""
        return next(filter(None, (_lookup(index, item) for index in self._indexes)), None)

    def item_of(self, item: Item) -> Item | None:
        """The item as `lookup` lists it."""
        return listing.item if (listing := self.lookup(item)) else None

    def nearest(self, item: Item) -> Listing | None:
        """As `lookup`, but the listing may be a year off, or have a longer or shorter title."""
        if listed := listed_as(item, self.item_of):
            return self.lookup(listed)
        if not (item.year or item.author):
            return None
        wanted, found = SeenItems([item]), self.search(item.title.partition(": ")[0], 20)
        found = [each for each in found if wanted.place_of(each.item) is not None]
        return found[0] if len(found) == 1 else None

    def genres_of(self, item: Item) -> tuple[str, ...]:
        """From the first crowd that gives any, since a plain table has none."""
        listings = (_lookup(index, item) for index in self._indexes)
        return next((each.genres for each in listings if each and each.genres), ())

    def titled(self, title: str, most: int = 20) -> list[Listing]:
        """The listings of any year and kind that go by this title, the most liked first."""
        found = (each for index in self._indexes for each in index.titled(_token(title)))
        return _first_distinct(found, most)

    def search(self, text: str, most: int = 10) -> list[Listing]:
        """Whole titles first, and then those in which each typed word starts a word."""
        if not (text := tidy(text)):
            return []
        known = self.lookup(Item.parse(text)) if _is_name(text) else None
        whole = self.titled(text, most)
        partial = (each for index in self._indexes for each in index.containing(text))
        return _first_distinct([*filter(None, [known]), *whole, *islice(partial, 3 * most)], most)

    def suggest(self, text: str, most: int = 3) -> list[Listing]:
        """What a person may have meant: a title that lacks its year or a part, or is mistyped."""
        if found := self.search(text, most):
            return found
        text = tidy(text)
        dated = _YEAR_AT_END.fullmatch(text)
        title, year = (dated[1], int(dated[2])) if dated else (text, None)
        found = self.titled(title) or _first_distinct(
            (each for index in self._indexes for each in index.resembling(_token(title))), 20
        )
        return sorted(found, key=lambda each: bool(year) and each.item.year != year)[:most]


class ItemIndex:
    """One crowd's items, by number, by key and by the words of their titles."""

    def __init__(self, crowd: Crowd) -> None:
        self._items, self._starts = crowd.array("items"), crowd.array("item_starts").cast("Q")
        self._likes = crowd.array("likes").cast("I")
        self._keys = crowd.array("keys").cast("Q")
        self._key_items = crowd.array("key_items").cast("I")
        self._titles = crowd.array("titles")
        self._title_starts = crowd.array("title_starts").cast("Q")

    def listing(self, number: int) -> Listing | None:
        packed = bytes(self._items[self._starts[number] : self._starts[number + 1]])
        if not (item := open_item(packed)):
            return None
        return Listing(item, msgpack.unpackb(packed, use_list=False)[6], self._likes[number])

    def sharing_a_key(self, item: Item) -> Iterator[Listing]:
        numbers: set[int] = set()
        for key in (int.from_bytes(key, "little") for key in hashed_keys(item)):
            span = slice(bisect_left(self._keys, key), bisect_right(self._keys, key))
            numbers.update(self._key_items[span])
        return self._listings(sorted(numbers))

    def titled(self, token: str) -> Iterator[Listing]:
        return self._listings(self._lines_with(f"={token} "))

    def containing(self, text: str) -> Iterator[Listing]:
        if starts := [f" {word}" for word in words(text)]:
            if len(starts) > 1:  # the rarest word finds the fewest lines, which repays the copy
                titles = bytes(self._titles)
                starts.sort(key=lambda start: titles.count(start.encode()))
            lines = self._lines_with(starts[0])
            others = [start.encode() for start in starts[1:]]
            yield from self._listings(n for n in lines if all(o in self._line(n) for o in others))
        # "spiderm" starts no word of "Spider-Man".
        yield from self._listings(self._lines_with(f"={_token(text)}"))

    def resembling(self, token: str) -> Iterator[Listing]:
        size = len(token.encode())
        pattern = b"=([^ ]{%d,%d}) " % (size * _CLOSE, size / _CLOSE + 1)
        tokens = {found.decode(errors="replace") for found in re.findall(pattern, self._titles)}
        for close in get_close_matches(token, tokens, 5, _CLOSE):
            yield from self.titled(close)

    def _lines_with(self, text: str) -> Iterator[int]:
        last = -1
        for found in re.finditer(re.escape(text.encode()), self._titles):
            if (number := bisect_right(self._title_starts, found.start()) - 1) != last:
                yield (last := number)

    def _line(self, number: int) -> bytes:
        return bytes(self._titles[self._title_starts[number] : self._title_starts[number + 1]])

    def _listings(self, numbers: Iterable[int]) -> Iterator[Listing]:
        return filter(None, map(self.listing, numbers))


def pack(item: Item, genres: Sequence[str]) -> bytes:
    """An item as the file holds it."""
    fields = [item.kind, item.title, item.year, item.author, item.ids, item.aliases, genres]
    return bytes(msgpack.packb(fields))


def search_line(item: Item) -> bytes:
    """The words that find an item, and then each of its whole titles after an equals sign."""
    if item.kind == "other" and item.title.isdigit():  # the id 300 is not the film 300
        return b"\n"
    titles = (item.title, *item.aliases)
    found = words(" ".join((*titles, item.author or "", str(item.year or ""))))
    return f" {' '.join(found)} {' '.join(f'={_token(title)}' for title in titles)} \n".encode()


def _lookup(index: ItemIndex, item: Item) -> Listing | None:
    found = [each for each in index.sharing_a_key(item) if not distinct(item, each.item)]
    found = (
        [each for each in found if _share_an_id(item, each.item)]
        or [each for each in found if each.item.marks[0] == item.marks[0]]
        or [each for each in found if _share_a_title(item, each.item)]
    )
    if len(found) > 1:
        found = [each for each in found if each.item.title == item.title]
    return found[0] if len(found) == 1 else None


def _token(title: str) -> str:
    return normalise(title).replace(" ", "_")


def _is_name(text: str) -> bool:
    try:
        item = Item.parse(text)
    except ValueError:
        return False
    return item.kind != "other" or bool(item.ids)


def _share_an_id(one: Item, other: Item) -> bool:
    return not set(one.ids).isdisjoint(other.ids)


def _share_a_title(one: Item, other: Item) -> bool:
    return any(joins(key, one, other) for key in set(one.keys).intersection(other.keys))


def _first_distinct(listings: Iterable[Listing], most: int) -> list[Listing]:
    found: dict[tuple[str, str | None], Listing] = {}
    for listing in listings:
        found.setdefault((listing.item.name, listing.item.url), listing)
        if len(found) == most:
            break
    return list(found.values())
