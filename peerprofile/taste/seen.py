"""Recognises the items that a person already knows, under the other names that they go by.

This is looser than keys: hiding one good item costs less than offering one already rated.
Nothing here changes the store.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from peerprofile.taste.authors import share_an_author
from peerprofile.taste.items import MADE_KINDS, Item
from peerprofile.taste.matching import distinct, is_opaque, named_apart, titles_of
from peerprofile.taste.titles import normalise, split_aliases, words

# What stands between a title and its subtitle: "Birdman or (The Unexpected Virtue of Ignorance)".
_SUBTITLE = re.compile(r"(?::? [Oo]r:? \(|: | [-–—] )")
# A name that stands before a film's title in some lists: "Monty Python's Life of Brian".
_CREDIT = re.compile(r"(?!The |An? )(?:[A-Z][\w.]+ ){1,2}[A-Z]\w+(?:['’]s|s['’]) (?=\w)")
# What lists disagree on: "Vol. 2" or "2", and "Colours" or "Colors".
_OPTIONAL = re.compile(r"(?<=.)(?:part|volume)(?=[0-9])|(?<=colo|hono|favo|ghbo|arbo)u(?=r)")
_SUBTITLED_KINDS = ("film", "book")
# Words that the subtitles of two books in one series may well share.
_COMMON_WORDS = {"part", "book", "volume", "novel", "from", "with", "that", "series", "story"}


class SeenItems:
    """A person's items, indexed to tell whether an offered item is one of them."""

    def __init__(self, items: Iterable[Item] = ()) -> None:
        self._items: list[Item] = []
        self._by_key: defaultdict[str, list[int]] = defaultdict(list)
        self._by_title: defaultdict[str, list[int]] = defaultdict(list)
        self._by_part: defaultdict[str, list[int]] = defaultdict(list)
        for item in items:
            self.add(item)

    def add(self, item: Item) -> None:
        place = len(self._items)
        self._items.append(item)
        for key in item.keys:
            self._by_key[key].append(place)
        for title in _titles(item):
            self._by_title[title].append(place)
        for part in _parts(item):
            self._by_part[part].append(place)

    def __contains__(self, item: Item) -> bool:
        return next(self._places(item), None) is not None

    def place_by_keys(self, item: Item) -> int | None:
        """The place of the one item that shares a key with this, and is not shown to differ."""
        places = {n for n in self._by_keys(item) if not distinct(self._items[n], item)}
        return places.pop() if len(places) == 1 else None

    def place_of(self, item: Item) -> int | None:
        """The place of the one item that this is, under any name. None if several may be."""
        return places[0] if len(places := self.places_of(item)) == 1 else None

    def places_of(self, item: Item) -> list[int]:
        """The places of the items that this is, under any name. It is stricter than `in`."""
        if (place := self.place_by_keys(item)) is not None:
            return [place]
        return sorted({n for n in self._places(item) if _counts_as(self._items[n], item)})

    def may_hold(self, title: str) -> bool:
        """A quick test that every item with a near match passes, and few others."""
        forms = (title, *_shorter(title))
        return any((f := _joined(form)) in self._by_title or f in self._by_part for form in forms)

    def _by_keys(self, item: Item) -> Iterator[int]:
        # Even where ids differ: a ballot's wrong id must not bring a rated title back.
        for key in item.keys:
            yield from (
                n for n in self._by_key.get(key, ()) if not named_apart(self._items[n], item)
            )

    def _places(self, item: Item) -> Iterator[int]:
        yield from self._by_keys(item)
        known, titles = self._items, _titles(item)
        if item.year:
            titles.add(_joined(f"{item.title} {item.year}"))
        for title in titles:
            yield from (n for n in self._by_title.get(title, ()) if _alike(known[n], item))
            # "Star Wars (1977)" and "Star Wars: Episode IV - A New Hope (1977)".
            yield from (n for n in self._by_part.get(title, ()) if _same_origin(known[n], item))
        for part in _parts(item):
            yield from (n for n in self._by_title.get(part, ()) if _same_origin(known[n], item))
            for n in self._by_part.get(part, ()):
                if _same_origin(known[n], item) and _subtitles_agree(known[n], item):
                    yield n


def _joined(title: str) -> str:
    """Without even the spaces between digits, so that "Pelham 1 2 3" is "Pelham 123"."""
    return _loose(normalise(title))


def _loose(normalised: str) -> str:
    return _OPTIONAL.sub("", normalised).replace(" ", "")


def _titles(item: Item) -> set[str]:
    titles = titles_of(item)
    if item.kind == "album":  # Release 0.1.0 imported one as "Trust by Low", of kind `other`.
        titles.add(normalise(item.label))
    elif is_opaque(item) and item.title.endswith(")"):  # And it took "Catan (game)" for an id.
        titles.add(normalise(item.title.rpartition(" (")[0] or item.title))
    return set(map(_loose, titles))


def _split(title: str) -> list[str]:
    """What comes before a subtitle or a note in brackets, and then the last subtitle."""
    main, *subtitles = _SUBTITLE.split(title)
    if not subtitles:
        return [bare] if (bare := split_aliases(title)[0]) != title else []
    return [part for part in (main, subtitles[-1]) if part.strip()]


def _shorter(title: str) -> list[str]:
    """The shorter forms of a title. A sequel is also known by its subtitle alone."""
    forms = _split(title)
    if forms and len(marks := list(_SUBTITLE.finditer(title))) > 1:
        forms.append(title[: marks[-1].start()])  # "Avengers: Infinity War - Part I"
    if credit := _CREDIT.match(title):
        forms.append(title[credit.end() :])
    return forms


def _parts(item: Item) -> list[str]:
    return list(map(_joined, _shorter(item.title))) if item.kind in _SUBTITLED_KINDS else []


def _alike(known: Item, offered: Item) -> bool:
    """Whether two items with a title in common may be the same."""
    if known.kind == offered.kind == "other":
        return not (is_opaque(known) and is_opaque(offered)) and not named_apart(known, offered)
    if offered.kind == "other":  # the id 300 is not the film 300
        return not (is_opaque(offered) and offered.title.isdigit())
    if known.kind == "other":
        return True
    # Some services list a short series as a film.
    if known.kind != offered.kind and {known.kind, offered.kind} != {"film", "series"}:
        return False
    if known.kind in MADE_KINDS:
        return not (known.author and offered.author) or _same_origin(known, offered)
    near = not (known.year and offered.year) or abs(known.year - offered.year) <= 1
    return near and not distinct(known, offered)


def _counts_as(known: Item, offered: Item) -> bool:
    """A bare title hides all that is so called, but Netflix's "Dune" is no like of the book."""
    kinds = {known.kind, offered.kind}
    if "other" in kinds and not kinds <= {"other", "film", "series"}:
        return False
    return not (is_opaque(known) or is_opaque(offered) or distinct(known, offered))


def _same_origin(known: Item, offered: Item) -> bool:
    if known.kind != offered.kind or distinct(known, offered):
        return False
    if known.kind in MADE_KINDS and known.author and offered.author:
        return share_an_author(known, offered)
    return known.year is not None and known.year == offered.year


def _subtitles_agree(known: Item, offered: Item) -> bool:
    """Whether two subtitled items are one work, and not two of a series.

    One service leaves out "Episode VII", and a book's editions reword its subtitle.
    """
    ours, theirs = _split(known.title), _split(offered.title)
    if not (ours and theirs) or _joined(ours[0]) != _joined(theirs[0]):
        return False
    if min(len(ours), len(theirs)) == 1:  # One has a note in brackets, and no subtitle.
        return known.kind == "book"
    numbers = [re.findall("[0-9]+", normalise(parts[1])) for parts in (ours, theirs)]
    if known.kind == "film" or numbers[0] != numbers[1]:
        return _joined(ours[1]) == _joined(theirs[1])
    telling = [
        {w for w in words(parts[1]) if len(w) > 3} - _COMMON_WORDS for parts in (ours, theirs)
    ]
    return 2 * len(telling[0] & telling[1]) >= max(1, min(map(len, telling)))
