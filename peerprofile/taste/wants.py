"""An item that a person means to watch or read, and joining lists of them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from peerprofile.taste.items import Item
from peerprofile.taste.matching import Listed
from peerprofile.taste.merging import RatingSet
from peerprofile.taste.ratings import Rating


@dataclass(frozen=True)
class Want:
    """One item of the watchlist. No peer ever learns of it."""

    item: Item
    genres: tuple[str, ...] = ()


def joined(
    held: Mapping[int, Want], added: Iterable[Want], lookup: Listed | None = None
) -> dict[int, Want]:
    """A numbered list with more put on it. Two names become one item just as ratings' do."""
    batch = RatingSet()
    for want in added:
        batch.add(_unrated(want))
    if held:
        new = list(batch.ratings.values())
        batch = RatingSet({number: _unrated(want) for number, want in held.items()})
        batch.add_distinct(new, lookup)
    return {number: Want(each.item, each.genres) for number, each in batch.ratings.items()}


def _unrated(want: Want) -> Rating:
    return Rating(want.item, None, genres=want.genres)
