"""Finding an item among others that may be spelled differently."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from peerprofile.taste.items import Item
from peerprofile.taste.titles import normalise, split_aliases, surname

# Ids of which an item has only one, the most trusted first. A book has many ISBNs.
_SOLE_IDS = ("imdb:", "tmdb:", "tmdb-tv:", "letterboxd:", "trakt:", "volume:")
_IMDB_ID = re.compile(r"(?:imdb:|\S*imdb\.com/(?:\w+/)?title/)?(tt[0-9]+)(?:[/?]\S*)?")


def distinct(one: Item, other: Item) -> bool:
    """Whether their ids show two items to be different, whatever their titles."""
    if one.ids and other.ids:
        for scheme in _SOLE_IDS:
            ours = {known for known in one.ids if known.startswith(scheme)}
            theirs = {known for known in other.ids if known.startswith(scheme)}
            if ours and theirs:
                return ours.isdisjoint(theirs)
    return False


def joins(key: str, one: Item, other: Item) -> bool:
    """Whether a shared key is enough. Two films may well have the same note in brackets."""
    return not key.startswith("film:") or key in (one.marks[0], other.marks[0])


def titles_of(item: Item) -> set[str]:
    """Every title of the item, normalised."""
    titles = [item.title, *item.aliases]
    if item.kind == "film":
        titles.append(split_aliases(item.title)[0])
    return set(map(normalise, set(titles)))


def is_opaque(item: Item) -> bool:
    """Whether it is only an id. A title of unknown kind carries itself as an alias."""
    return item.kind == "other" and not item.aliases


def find(typed: str, items: Sequence[Item]) -> list[int]:
    """The places of the items that a person may mean. The strictest reading that fits wins."""
    wanted = Item.parse(typed := typed.strip())
    known = _IMDB_ID.fullmatch(typed)
    if ids := {f"imdb:{known[1]}"} if known else set(wanted.ids):
        places = [n for n, item in enumerate(items) if not ids.isdisjoint(item.ids)]
        if places:
            return [n for n in places if items[n].name == wanted.name] or places
    possible = [(n, item) for n, item in enumerate(items) if not distinct(wanted, item)]
    name, keys = wanted.name, set(wanted.keys)
    places = (
        [n for n, item in possible if item.name == typed]
        or [n for n, item in possible if item.name == name]
        or [n for n, i in possible if any(joins(k, wanted, i) for k in keys.intersection(i.keys))]
        or [n for n, item in possible if item.label == typed]
    )
    if places or wanted.kind != "other":
        return places
    spelling = normalise(typed)
    return [n for n, item in possible if not is_opaque(item) and spelling in spellings(item)]


def spellings(item: Item) -> set[str]:
    """How a person might type the item, normalised: its title, alone or with year or author."""
    endings = [""]
    if item.year:
        endings.append(f" {item.year}")
    for author in (item.author, surname(item.author)) if item.author else ():
        endings += [f" {author}", f" by {author}"]
    return {normalise(title + end) for title in (item.title, *item.aliases) for end in endings}


class SeenItems:
    """The items that a person already knows, for the last check before one is recommended.

    It is looser than keys: hiding one good item costs less than offering one already rated.
    """

    def __init__(self, items: Iterable[Item]) -> None:
        self._by_key: defaultdict[str, list[Item]] = defaultdict(list)
        self._by_title: defaultdict[str, list[Item]] = defaultdict(list)
        self._by_short_title: defaultdict[str, list[Item]] = defaultdict(list)
        for item in items:
            for key in item.keys:
                self._by_key[key].append(item)
            for title in titles_of(item):
                self._by_title[title].append(item)
            for short in _short_titles(item):
                self._by_short_title[short].append(item)

    def __contains__(self, item: Item) -> bool:
        # Even where ids differ: a ballot's wrong id must not bring a rated title back.
        if any(key in self._by_key for key in item.keys):
            return True
        titles = titles_of(item)
        if item.year:
            titles.add(normalise(f"{item.title} {item.year}"))
        if any(_alike(known, item) for title in titles for known in self._by_title.get(title, ())):
            return True
        # "Star Wars (1977)" and "Star Wars: Episode IV - A New Hope (1977)".
        longer = [known for title in titles for known in self._by_short_title.get(title, ())]
        shorter = [k for short in _short_titles(item) for k in self._by_title.get(short, ())]
        return any(_same_origin(known, item) for known in longer + shorter)


def _short_titles(item: Item) -> list[str]:
    """What comes before a subtitle. A sequel also goes by its subtitle alone."""
    main, colon, subtitle = item.title.partition(": ")
    if not colon or item.kind not in ("film", "book"):
        return []
    last = re.split(": | - ", subtitle)[-1]
    return [normalise(main), normalise(last)] if item.kind == "film" else [normalise(main)]


def _alike(known: Item, offered: Item) -> bool:
    """Whether two items with a title in common may be the same."""
    if known.kind == offered.kind == "other":
        return not (is_opaque(known) and is_opaque(offered))
    if offered.kind == "other":  # the id 300 is not the film 300
        return not (is_opaque(offered) and offered.title.isdigit())
    if known.kind == "other":
        return True
    # Some services list a short series as a film.
    if known.kind != offered.kind and {known.kind, offered.kind} != {"film", "series"}:
        return False
    if known.kind == "book":
        return not (known.author and offered.author) or _same_origin(known, offered)
    near = not (known.year and offered.year) or abs(known.year - offered.year) <= 1
    return near and not distinct(known, offered)


def _same_origin(known: Item, offered: Item) -> bool:
    if known.kind != offered.kind or distinct(known, offered):
        return False
    if known.kind == "book" and known.author and offered.author:
        return surname(known.author) == surname(offered.author)
    return known.year is not None and known.year == offered.year
