"""Joining ratings from several services, so that each item is there once."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from peerprofile.taste.items import Item
from peerprofile.taste.matching import distinct
from peerprofile.taste.ratings import Rating
from peerprofile.taste.titles import normalise

# Namesakes tried for one key. It keeps a file of nothing but "Pilot" from taking quadratic time.
_NAMESAKES = 32


class Collection:
    """Ratings by number. A number stays with its item, so the store can write only the changes."""

    def __init__(self, ratings: Mapping[int, Rating] | None = None) -> None:
        self.ratings = dict(ratings or {})
        self._next = max(self.ratings, default=0) + 1
        self._by_key: defaultdict[str, list[int]] = defaultdict(list)
        for number, rating in self.ratings.items():
            for key in _keys(rating.item):
                self._by_key[key].append(number)

    def add(self, rating: Rating) -> int:
        """Put a rating over any earlier one of the same item, and give its number."""
        return self._put(rating, self._same(rating.item))

    def add_all(self, ratings: Iterable[Rating]) -> None:
        """Add one import. What has no equal here may still be another service's near spelling."""
        batch = Collection()
        for rating in ratings:
            batch.add(rating)
        unclaimed = set(self.ratings)
        for rating in batch.ratings.values():
            unclaimed.difference_update(self._same(rating.item))
        for rating in batch.ratings.values():
            same = self._same(rating.item) or self._near(rating.item, unclaimed)
            unclaimed.difference_update(same)
            self._put(rating, same)

    def _same(self, item: Item) -> list[int]:
        """The numbers of the item. There are several when it shows that they are one."""
        same: list[int] = []
        for key in _keys(item):
            for number in self._by_key.get(key, ())[:_NAMESAKES]:
                if number in self.ratings and number not in same:
                    found = self.ratings[number].item
                    others = (item, *(self.ratings[n].item for n in same))
                    if not any(distinct(found, other) for other in others):
                        same.append(number)
        return same

    def _near(self, item: Item, unclaimed: set[int]) -> list[int]:
        """The one film that differs only as services do: by a year, or in being called a series.

        One service never disagrees with itself, so just one of the two must have ids.
        """
        if not unclaimed or item.kind not in ("film", "series") or not item.year:
            return []
        other_kind = "series" if item.kind == "film" else "film"
        near = {
            number
            for title in map(normalise, (item.title, *item.aliases))
            for key in (
                f"{item.kind}:{title}:{item.year - 1}",
                f"{item.kind}:{title}:{item.year + 1}",
                f"{other_kind}:{title}:{item.year}",
            )
            for number in self._by_key.get(key, ())[:_NAMESAKES]
            if number in unclaimed and bool(self.ratings[number].item.ids) != bool(item.ids)
        }
        return list(near) if len(near) == 1 else []

    def _put(self, rating: Rating, same: list[int]) -> int:
        if same:
            number, *twins = sorted(same)
            earlier = self.ratings[number]
            indexed = _keys(earlier.item)
            for twin in twins:
                earlier = _merged(earlier, self.ratings.pop(twin))
            rating = _merged(earlier, rating)
        else:
            number, indexed = self._next, []
            self._next += 1
        self.ratings[number] = rating
        for key in _keys(rating.item):
            if key not in indexed:
                self._by_key[key].append(number)
        return number


def _keys(item: Item) -> list[str]:
    """Ids before titles, and each id with the title too, so that a namesake is found at once."""
    if not item.ids:
        return list(item.keys)
    exact = [f"{item.marks[0]} {known}" for known in item.ids]
    return exact + sorted(item.keys, key=lambda key: key not in item.ids)


def _merged(old: Rating, new: Rating) -> Rating:
    keeps_stars = new.stars is None or (new.inferred and old.stars is not None and not old.inferred)
    judged = old if keeps_stars else new
    return Rating(
        _joined(old.item, new.item),
        judged.stars,
        private=old.private or new.private,
        dismissed=old.dismissed or new.dismissed,
        inferred=judged.inferred,
    )


def _joined(old: Item, new: Item) -> Item:
    if old == new:
        return old
    # The first spelling stays, unless it was a bare id or typed without capitals.
    hasty = old.title.islower() and not new.title.islower()
    if new.kind != "other" and (old.kind == "other" or hasty):
        old, new = new, old
    if new.kind == "other":
        return old.also(new.ids, new.aliases if old.kind == "other" else ())
    return replace(old, year=old.year or new.year).also(new.ids, (new.title, *new.aliases))
