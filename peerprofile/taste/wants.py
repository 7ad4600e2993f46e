"""An item that a person means to watch or read, and joining lists of them."""

from collections.abc import Iterable, Mapping, Sequence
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


def once_each(wants: Iterable[Want]) -> list[Want]:
    """The items without repeats. Two names become one item just as ratings' do."""
    batch = RatingSet()
    for want in wants:
        batch.add(_unrated(want))
    return [Want(each.item, each.genres) for each in batch.ratings.values()]


def joined(
    held: Mapping[int, Want], added: Sequence[Want], lookup: Listed | None = None
) -> dict[int, Want]:
    """A numbered list with more put on it, among which no item repeats."""
    if not held:
        return dict(enumerate(added, 1))
    both = RatingSet({number: _unrated(want) for number, want in held.items()})
    both.add_distinct(list(map(_unrated, added)), lookup)
    return {number: Want(each.item, each.genres) for number, each in both.ratings.items()}


def _unrated(want: Want) -> Rating:
    return Rating(want.item, None, genres=want.genres)
