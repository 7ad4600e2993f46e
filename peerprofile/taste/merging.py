"""Joining ratings from several services, so that each item is there once."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from peerprofile.taste.items import Item
from peerprofile.taste.matching import distinct, joins
from peerprofile.taste.ratings import Rating
from peerprofile.taste.titles import normalise

# Namesakes tried for one key. It keeps a file of nothing but "Pilot" from taking quadratic time.
_NAMESAKES = 32
# "the matrix 1999" is opaque when it is typed, but a later import shows which film it was.
_DATED = re.compile(r"(.+) ([12][0-9]{3})")


class RatingSet:
    """A person's ratings, with one for each item however often and by whatever name it is added.

    Each has a number that stays with its item, so that the store can write only the changes.
    """

    def __init__(self, ratings: Mapping[int, Rating] | None = None) -> None:
        self.ratings: dict[int, Rating] = {}
        self._next = max(ratings or (), default=0) + 1
        self._by_key: defaultdict[str, list[int]] = defaultdict(list)
        for number, rating in (ratings or {}).items():
            self._index(number, rating, [])
            if rating.item.kind == "other" and (dated := _DATED.fullmatch(rating.item.title)):
                self._by_key[f"typed:{normalise(dated[1])}:{dated[2]}"].append(number)

    def add(self, rating: Rating) -> int:
        """Put a rating over any earlier one of the same item, and give its number."""
        return self._put(rating, self._same(rating.item))

    def add_all(self, ratings: Iterable[Rating]) -> None:
        """Add one import. What has no equal here may still be another service's near spelling."""
        batch = RatingSet()
        for rating in ratings:
            batch.add(rating)
        unclaimed = set(self.ratings)
        for rating in batch.ratings.values() if unclaimed else ():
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
                    if joins(key, found, item) and not any(distinct(found, o) for o in others):
                        same.append(number)
        return same

    def _near(self, item: Item, unclaimed: set[int]) -> list[int]:
        """The one film that differs only as services do: by a year, or in being called a series.

        A service never disagrees with itself, so just one of the two must have ids.
        """
        if not unclaimed or item.kind not in ("film", "series") or not item.year:
            return []
        other_kind = "series" if item.kind == "film" else "film"
        near: set[int] = set()
        for title in map(normalise, (item.title, *item.aliases)):
            near.update(unclaimed.intersection(self._by_key.get(f"typed:{title}:{item.year}", ())))
            for key in (
                f"{item.kind}:{title}:{item.year - 1}",
                f"{item.kind}:{title}:{item.year + 1}",
                f"{other_kind}:{title}:{item.year}",
            ):
                numbers = unclaimed.intersection(self._by_key.get(key, ())[:_NAMESAKES])
                near.update(n for n in numbers if bool(self.ratings[n].item.ids) != bool(item.ids))
        return list(near) if len(near) == 1 else []

    def _put(self, rating: Rating, same: list[int]) -> int:
        if not same:
            self._next += 1
            self._index(self._next - 1, rating, [])
            return self._next - 1
        number, *twins = sorted(same)
        merged = first = self.ratings[number]
        for twin in twins:
            merged = _merged(merged, self.ratings.pop(twin))
        merged = _merged(merged, rating)
        self._index(number, merged, _keys(first.item))
        # With its new ids and titles, the item may turn out to be yet another one.
        if merged.item != first.item and (more := set(self._same(merged.item)) - {number}):
            return self._put(merged, [number, *more])
        return number

    def _index(self, number: int, rating: Rating, indexed: list[str]) -> None:
        self.ratings[number] = rating
        for key in _keys(rating.item):
            if key not in indexed:
                self._by_key[key].append(number)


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
