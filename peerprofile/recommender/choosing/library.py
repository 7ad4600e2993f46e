"""What a person's folder knows of items, beyond their ratings."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from peerprofile.recommender.choosing.item_set import Hashes, ItemSet
from peerprofile.taste.items import Item
from peerprofile.taste.titles import words

_SYNONYMS = {"sciencefiction": "scifi", "childrens": "children", "animated": "animation"}


def genre_key(genre: str) -> str:
    """A form that is the same for "Sci-Fi", "scifi" and "Science Fiction"."""
    key = "".join(words(genre)) or genre.casefold()
    return _SYNONYMS.get(key, key)


class OwnGenres:
    """The genres that imports and sources gave."""

    def __init__(self, tagged: Iterable[tuple[Item, Sequence[str]]] = ()) -> None:
        self.tagged = tagged = list(tagged)
        self._items = ItemSet(item for item, _ in tagged)
        self._genres = [genres for _, genres in tagged]
        self._places = defaultdict[str, set[int]](set)
        self._keys: dict[str, Hashes] = {}
        # By kind and genre. An item that an import and a source both tell of counts once.
        told = {(item.marks[0], item.kind, genre) for item, genres in tagged for genre in genres}
        self.counts = Counter((kind, genre) for _, kind, genre in sorted(told))
        keys = {genre: genre_key(genre) for _, genre in self.counts}
        for place, genres in enumerate(self._genres):
            for genre in genres:
                self._places[keys[genre]].add(place)

    def of(self, item: Item) -> list[str]:
        return [genre for place in self._items.places_of(item) for genre in self._genres[place]]

    def keys(self, genre: str) -> Hashes:
        """The hashed keys of the items that have a genre."""
        if (key := genre_key(genre)) not in self._keys:
            self._keys[key] = self._items.keys_of(self._places.get(key, set()))
        return self._keys[key]


@dataclass(frozen=True)
class Library:
    """The watchlist, the known genres, and what is on the person's media servers."""

    wanted: ItemSet = field(default_factory=ItemSet)
    genres: OwnGenres = field(default_factory=OwnGenres)
    available: ItemSet | None = None  # None if no server is followed
