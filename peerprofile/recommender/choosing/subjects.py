"""Finds the item that a person wants more like: in a crowd, on a ballot or among their ratings."""

import re
from collections.abc import Iterable, Iterator
from difflib import get_close_matches

from peerprofile.crowd.catalogue import Catalogue
from peerprofile.errors import PeerprofileError
from peerprofile.recommender.choosing.item_set import ItemSet
from peerprofile.recommender.fit.tally import Tally
from peerprofile.recommender.history import History
from peerprofile.taste.items import Item
from peerprofile.taste.matching import find, is_opaque
from peerprofile.taste.seen import SeenItems
from peerprofile.taste.titles import normalise, words

_SHOWN = 5
_YEAR_OR_MAKER = re.compile(r"\s+(?:\(.*|[12][0-9]{3}|by\s.*)$", re.IGNORECASE)


def subject(typed: str, catalogue: Catalogue, tally: Tally | None, history: History) -> Item:
    """The one item that the text names, under all the names that are known for it."""
    try:
        named = Item.parse(typed := typed.strip())
    except ValueError:
        raise PeerprofileError(f"{typed[:80]!r} cannot be the name of an item.") from None
    title = _YEAR_OR_MAKER.sub("", typed) or typed

    def fitting() -> Iterator[list[Item]]:
        """The cheaper ways come first."""
        if listing := catalogue.lookup(named):
            yield [listing.item]
        yield [item for item in _on_ballots(tally, named) if item in ItemSet([named])]
        if (place := history.seen.place_of(named)) is not None:
            yield [history.items[place]]
        if not is_opaque(named) and (listing := catalogue.nearest(named)):
            yield [named.also_listed_as(listing.item)]
        listed = [each.item for each in (*catalogue.titled(typed), *catalogue.search(title, 50))]
        yield _fits(typed, listed + _titled(tally, typed, title))
        yield _fits(typed, history.items)

    found = next(filter(None, fitting()), [])
    if len(found) > 1:
        names = "; ".join(_apart(item, found) for item in found[:_SHOWN])
        raise PeerprofileError(f'"{typed}" fits {len(found)} items: {names}. Name one in full.')
    if not found:
        near = _near_matches(typed, title, catalogue, tally, history)
        hint = f"Did you mean {'; '.join(near)}?" if near else "Name it as in `Heat (1995)`."
        raise PeerprofileError(f'No crowd, friend or rating knows "{typed[:80]}". {hint}')
    listing = catalogue.nearest(found[0])
    return listing.item.also_listed_as(found[0]) if listing else found[0]


def _apart(item: Item, among: list[Item]) -> str:
    """Its name, with an id if another has the same."""
    has_namesake = sum(other.name == item.name for other in among) > 1
    return f"{item.name} [{item.ids[0]}]" if has_namesake and item.ids else item.name


def _on_ballots(tally: Tally | None, item: Item) -> list[Item]:
    columns = tally.holding(ItemSet([item]).keys).nonzero()[0].tolist() if tally else []
    return _works(filter(None, map(tally.item, columns))) if tally else []


def _titled(tally: Tally | None, typed: str, title: str) -> list[Item]:
    """The friends' likes whose title is all that was typed, or else begins with `title`."""
    if not tally:
        return []
    if whole := [column for column, known in enumerate(tally.titles) if known == typed]:
        return list(filter(None, map(tally.item, whole)))
    start, longest = normalise(title), max(words(title), key=len, default="")
    columns = (
        column
        for column, known in enumerate(tally.titles)
        if (longest in known.lower() or not (known.isascii() and known.isalnum()))
        and normalise(known).startswith(start)
    )
    return list(filter(None, map(tally.item, columns)))


def _fits(typed: str, items: list[Item]) -> list[Item]:
    """Of "Heat" and "The Heat", the one that is spelled as it was typed."""
    found = _works(items[place] for place in find(typed, items))
    return [item for item in found if item.title.casefold() == typed.casefold()] or found


def _works(items: Iterable[Item]) -> list[Item]:
    found, works = [], SeenItems()
    for item in items:
        if works.place_of(item) is None:
            works.add(item)
            found.append(item)
    return found


def _near_matches(
    typed: str, title: str, catalogue: Catalogue, tally: Tally | None, history: History
) -> list[str]:
    near = [listing.item for listing in catalogue.suggest(typed)]
    if tally:
        columns = {known.casefold(): column for column, known in enumerate(tally.titles)}
        near += filter(None, (tally.item(columns[each]) for each in _close(title, columns)))
    own = {item.title.casefold(): item for item in history.items}
    near += (own[each] for each in _close(title, own))
    return [item.name for item in _works(near)][:_SHOWN]


def _close(title: str, known: Iterable[str]) -> list[str]:
    title, known = title.casefold(), list(known)
    holding = [each for each in known if len(title) > 3 and title in each]
    return [*get_close_matches(title, known, 3, 0.8), *holding[:3]]
