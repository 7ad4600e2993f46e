"""Tells whether two items are one, and finds the item that a person typed."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from peerprofile.taste.authors import share_an_author, wrote
from peerprofile.taste.items import MADE_KINDS, YEARS, Item
from peerprofile.taste.titles import normalise, number_style, split_aliases, surname

# Gives an item as a catalogue lists it, if that has exactly one such.
Listed = Callable[[Item], Item | None]

# Ids of which an item has only one, the most trusted first. A book has many ISBNs.
_SOLE_IDS = (
    *("simkl:", "imdb:", "tmdb:", "tmdb-tv:", "letterboxd:", "trakt:", "volume:", "mal:"),
    *("mal-manga:", "librarything:", "rym:", "bgg:", "igdb:", "row:"),
)
_IMDB_ID = re.compile(r"(?:imdb:|\S*imdb\.com/(?:\w+/)?title/)?(tt[0-9]+)(?:[/?]\S*)?")
_BY = re.compile(r"\s+by\s+", re.IGNORECASE)


def distinct(one: Item, other: Item) -> bool:
    """Whether something shows two items to be different, though they may share a key."""
    if one.ids and other.ids:
        for scheme in _SOLE_IDS:
            ours = {known for known in one.ids if known.startswith(scheme)}
            theirs = {known for known in other.ids if known.startswith(scheme)}
            if ours and theirs:
                return ours.isdisjoint(theirs)
    return named_apart(one, other)


def named_apart(one: Item, other: Item) -> bool:
    """Whether two names differ in a way that keys cannot see.

    "9" and "Nine" are two films, and Emily Brontë's "Poems" are not Anne's.
    """
    if one.kind != other.kind or share_an_id(one, other):
        return False
    if one.kind == "book" and one.author and other.author:
        is_namesake = surname(one.author) == surname(other.author)
        return is_namesake and not share_an_author(one, other)
    if one.title == other.title or one.kind in MADE_KINDS:
        return False
    return {number_style(one.title), number_style(other.title)} == {"digits", "word"}


def has_own_id(item: Item) -> bool:
    return any(known.startswith(_SOLE_IDS) for known in item.ids)


def share_an_id(one: Item, other: Item) -> bool:
    return bool(one.ids and other.ids) and not set(one.global_ids).isdisjoint(other.global_ids)


def joins(key: str, one: Item, other: Item) -> bool:
    """Whether a shared key is enough. Two films may well have the same note in brackets."""
    return not key.startswith("film:") or key in (one.marks[0], other.marks[0])


def titles_of(item: Item) -> set[str]:
    """Every title of the item, normalised."""
    titles = [item.title, *item.aliases]
    if item.kind == "film":
        titles.append(split_aliases(item.title)[0])
    return set(map(normalise, set(titles)))


def imdb_id_in(typed: str) -> str | None:
    """The id, if the text is one of IMDb's or the URL of its page."""
    return found[1] if (found := _IMDB_ID.fullmatch(typed)) else None


def is_opaque(item: Item) -> bool:
    """Whether it is only an id. A title of unknown kind carries itself as an alias."""
    return item.kind == "other" and not item.aliases


def listed_as(item: Item, lookup: Listed) -> Item | None:
    """The item in a catalogue, even if that gives a neighbouring year, or calls it a film."""
    if (listed := lookup(item)) or item.kind not in ("film", "series") or not item.year:
        return listed
    near = [replace(item, year=year) for year in (item.year - 1, item.year + 1) if year in YEARS]
    near.append(replace(item, kind="series" if item.kind == "film" else "film"))
    found = set(filter(None, map(lookup, near)))
    return found.pop() if len(found) == 1 else None


def find(typed: str, items: Sequence[Item]) -> list[int]:
    """The places of the items that a person may mean. The strictest reading that fits wins."""
    wanted = Item.parse(typed := typed.strip())
    if places := [n for n, item in enumerate(items) if item.name == typed]:
        return places
    known = imdb_id_in(typed)
    if ids := {f"imdb:{known}"} if known else set(wanted.ids):
        places = [n for n, item in enumerate(items) if not ids.isdisjoint(item.ids)]
        if places:
            return [n for n in places if items[n].name == wanted.name] or places
    possible = [(n, item) for n, item in enumerate(items) if not distinct(wanted, item)]
    name, keys = wanted.name, set(wanted.keys)
    places = (
        [n for n, item in possible if item.name == name]
        or [n for n, i in possible if any(joins(k, wanted, i) for k in keys.intersection(i.keys))]
        or [n for n, item in possible if item.label == typed]
    )
    if places:
        return places
    if wanted.kind != "other":
        return _made_by([(wanted.title, wanted.author or "")], possible, (wanted.kind,))
    spelling, style = normalise(typed), number_style(re.sub(r" [12][0-9]{3}$", "", typed))
    return [
        n
        for n, item in possible
        if not is_opaque(item)
        and spelling in spellings(item)
        and {style, number_style(item.title)} != {"digits", "word"}
    ] or _made_by(title_and_maker(typed), possible, MADE_KINDS)


def title_and_maker(typed: str) -> list[tuple[str, str]]:
    """Each way to read "Kindred by Octavia Butler". A title may hold a "by" of its own."""
    return [(typed[: by.start()], typed[by.end() :]) for by in _BY.finditer(typed)]


def spellings(item: Item) -> set[str]:
    """How a person might type the item, normalised: its title, alone or with year or author."""
    endings = [""]
    if item.year:
        endings.append(f" {item.year}")
    for author in (item.author, surname(item.author)) if item.author else ():
        endings += [f" {author}", f" by {author}"]
    return {normalise(title + end) for title in (item.title, *item.aliases) for end in endings}


def _made_by(
    readings: list[tuple[str, str]], items: list[tuple[int, Item]], kinds: tuple[str, ...]
) -> list[int]:
    """The books or albums with one of these titles and makers. A subtitle may be left out."""
    whole, short = [], []
    for title, maker in readings:
        for n, item in items if maker else ():
            if item.kind in kinds and wrote(maker, item):
                if normalise(title) in titles_of(item):
                    whole.append(n)
                elif normalise(title) == normalise(item.title.partition(": ")[0]):
                    short.append(n)
    return whole or short
