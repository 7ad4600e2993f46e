"""Joining ratings from several services, so that each item is there once."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from peerprofile.taste.authors import co_author_ids, share_an_author
from peerprofile.taste.items import NEWER_KINDS, Item
from peerprofile.taste.matching import Listed, distinct, joins
from peerprofile.taste.ratings import Rating
from peerprofile.taste.titles import normalise, tidy, without_thousands

# Namesakes tried for one key. It keeps a file of nothing but "Pilot" from taking quadratic time.
_NAMESAKES = 32
# "the matrix 1999" is opaque when it is typed, but a later import shows which film it was.
_DATED = re.compile(r"(.+) ([12][0-9]{3})")


@dataclass
class Joins:
    """What became of the ratings that met another, for the report of an import."""

    # The name that was kept, and the one that joined it.
    merged: list[tuple[str, str]] = field(default_factory=list)
    # New ratings of a guessed kind that were not taken, since a known item has their name.
    held_back: list[Rating] = field(default_factory=list)
    # Earlier ratings of a guessed kind that became kind `other`, for the same reason.
    set_aside: list[Rating] = field(default_factory=list)


class RatingSet:
    """A person's ratings, with one for each item however often and by whatever name it is added.

    Each has a number that stays with its item, so that the store can write only the changes.
    """

    def __init__(self, ratings: Mapping[int, Rating] | None = None) -> None:
        self.ratings: dict[int, Rating] = {}
        self.joins = Joins()
        self._next = max(ratings or (), default=0) + 1
        self._by_key: defaultdict[str, list[int]] = defaultdict(list)
        for number, rating in (ratings or {}).items():
            self._index(number, rating, [])
            if rating.item.kind == "other" and (dated := _DATED.fullmatch(rating.item.title)):
                self._by_key[f"typed:{normalise(dated[1])}:{dated[2]}"].append(number)

    def add(self, rating: Rating) -> int:
        """Put a rating over any earlier one of the same item, and give its number."""
        keys = _keys(rating.item)
        if rating.guessed or not self._by_key.keys().isdisjoint(keys):
            return self._meet(rating, self._same(rating.item))
        # Most rows of a file meet nothing, so their keys are worked out only once.
        number, self._next = self._next, self._next + 1
        self.ratings[number] = rating
        for key in keys:
            self._by_key[key].append(number)
        return number

    def number_of(self, item: Item) -> int | None:
        """The number that `add` would give an item that is here already."""
        return min(self._same(item), default=None)

    def add_all(self, ratings: Iterable[Rating]) -> None:
        """Add one import, which may hold an item more than once."""
        batch = RatingSet()
        for rating in ratings:
            batch.add(rating)
        self.add_distinct(list(batch.ratings.values()))

    def add_distinct(self, ratings: Sequence[Rating], lookup: Listed | None = None) -> list[int]:
        """Add one import that holds each item once, and give the number of each.

        What has no equal here may still be another service's near spelling, or another of the
        names that a catalogue's `lookup` has for it.
        """
        numbers = []
        unclaimed = set(self.ratings)
        for rating in ratings if unclaimed else ():
            unclaimed.difference_update(self._same(rating.item))
        for rating in ratings:
            same = self._same(rating.item)
            if lookup and (namesakes := self._namesakes(rating, same, lookup)):
                same = self._same(rating.item, namesakes)
                rating = rating if same else self._kept_apart(rating, namesakes)
            elif not same and unclaimed:
                same = self._by_another_name(rating.item, unclaimed, lookup)
            unclaimed.difference_update(same)
            numbers.append(self._meet(rating, same))
        return numbers

    def _same(self, item: Item, passed_over: Sequence[int] = ()) -> list[int]:
        """The numbers of the item. There are several when it shows that they are one."""
        same: list[int] = []
        for key in _keys(item):
            for number in self._by_key.get(key, ())[:_NAMESAKES]:
                if number in self.ratings and number not in same and number not in passed_over:
                    found = self.ratings[number].item
                    others = (item, *(self.ratings[n].item for n in same))
                    if _joins(key, found, item) and not any(distinct(found, o) for o in others):
                        same.append(number)
        return same

    def _namesakes(self, rating: Rating, same: list[int], lookup: Listed) -> list[int]:
        """Those of a film's equals that may be another film, and have other stars to lose.

        The catalogue has two films called Emma (1996), so one with no id may be either.
        """
        found = []
        for number in same:
            other = self.ratings[number]
            plain, known = sorted((rating.item, other.item), key=lambda i: bool(i.global_ids))
            is_doubtful = known.global_ids and not plain.global_ids and known.kind == "film"
            if is_doubtful and rating.stars and other.stars and rating.stars != other.stars:
                listed = lookup(known)
                if listed and listed.marks[0] == plain.marks[0] and not lookup(plain):
                    found.append(number)
        return found

    def _kept_apart(self, rating: Rating, namesakes: list[int]) -> Rating:
        """Gives namesakes ids that differ, so that they stay two with no catalogue too."""

        def marked(rating: Rating) -> Rating:
            mark = "row:with-id" if rating.item.global_ids else "row:without-id"
            return replace(rating, item=rating.item.also([mark]))

        self.ratings.update({number: marked(self.ratings[number]) for number in namesakes})
        return marked(rating)

    def _by_another_name(self, item: Item, unclaimed: set[int], lookup: Listed | None) -> list[int]:
        near = self._near(item, unclaimed)
        if not lookup:
            return near
        listed = lookup(item)
        if near:  # Whiplash (2013) and Whiplash (2014) are both listed.
            theirs = lookup(self.ratings[near[0]].item)
            if not (listed and theirs and distinct(listed, theirs)):
                return near
        same = self._same(item.also_listed_as(listed)) if listed else []
        return [number for number in same if number in unclaimed][:1]

    def _near(self, item: Item, unclaimed: set[int]) -> list[int]:
        """The one film that differs only as services do: by a year, or in being called a series.

        A service never disagrees with itself, so just one of the two must have ids.
        """
        if not unclaimed or item.kind not in ("film", "series") or not item.year:
            return []
        other_kind = "series" if item.kind == "film" else "film"
        has_ids = bool(item.global_ids)
        near: set[int] = set()
        for title in map(normalise, (item.title, *item.aliases)):
            near.update(unclaimed.intersection(self._by_key.get(f"typed:{title}:{item.year}", ())))
            for key in (
                f"{item.kind}:{title}:{item.year - 1}",
                f"{item.kind}:{title}:{item.year + 1}",
                f"{other_kind}:{title}:{item.year}",
            ):
                numbers = unclaimed.intersection(self._by_key.get(key, ())[:_NAMESAKES])
                near.update(n for n in numbers if has_ids != bool(self.ratings[n].item.global_ids))
        near = {n for n in near if not distinct(self.ratings[n].item, item)}
        return list(near) if len(near) == 1 else []

    def _meet(self, rating: Rating, same: list[int]) -> int:
        """Put a rating with its equals, unless that would trust a guess about a kind.

        The album Purple Rain, guessed to be a film, must not touch the film's stars. Where the
        stars agree, nothing can be lost.
        """
        if not same:
            return self._put(rating, same)
        known = [n for n in same if not self.ratings[n].guessed]
        if rating.guessed and known:
            held = self.ratings[known[0]]
            if held.stars != rating.stars:
                self.joins.held_back.append(rating)
            if rating.private:
                self.ratings[known[0]] = replace(held, private=True)
            return known[0]
        for number in () if rating.guessed else [n for n in same if n not in known]:
            if (guess := self.ratings[number]).stars != rating.stars:
                same.remove(number)
                if guess.item.kind != "other":
                    self.joins.set_aside.append(guess)
                    name = tidy(guess.item.name)
                    self.ratings[number] = replace(guess, item=Item("other", name, aliases=(name,)))
        return self._put(rating, same)

    def _put(self, rating: Rating, same: list[int]) -> int:
        if not same:
            self._next += 1
            self._index(self._next - 1, rating, [])
            return self._next - 1
        number, *twins = sorted(same)
        merged = first = self.ratings[number]
        joining = [*map(self.ratings.pop, twins), rating]
        for other in joining:
            merged = _merged(merged, other)
        if twins or rating.item != first.item:
            names = dict.fromkeys(other.item.name for other in (first, *joining))
            kept = merged.item.name
            self.joins.merged += [(kept, name) for name in names if name.lower() != kept.lower()]
        if merged.item == first.item:
            self.ratings[number] = merged
            return number
        self._index(number, merged, _keys(first.item))
        # With its new ids and titles, the item may turn out to be yet another one.
        more = {n for n in self._same(merged.item) if self.ratings[n].guessed == merged.guessed}
        if more := more - {number}:
            return self._put(merged, [number, *more])
        return number

    def _index(self, number: int, rating: Rating, indexed: list[str]) -> None:
        self.ratings[number] = rating
        keys = _keys(rating.item)
        # A guess that was set aside is still found by its first name, so that it can be confirmed.
        if rating.guessed and rating.item.kind == "other":
            with suppress(ValueError):
                keys += _keys(Item.parse(rating.item.title))
        for key in keys:
            if key not in indexed:
                self._by_key[key].append(number)


def _keys(item: Item) -> list[str]:
    """Ids before titles, and each id with the title too, so that a namesake is found at once."""
    keys = list(item.keys)
    if item.ids:
        keys.sort(key=lambda key: key not in item.ids)
        keys[:0] = [f"{item.marks[0]} {known}" for known in item.ids]
    # The rest are the store's own, since the keys that are sent can never change.
    if item.kind == "book":
        keys.append(f"authors:{normalise(item.title)}")
    elif item.kind in NEWER_KINDS:  # as release 0.1.0 stored it: as an id, or as "Trust by Low"
        keys += [f"id:{item.name}", *([f"id:{item.label}"] if item.author else [])]
    elif " " in item.marks[0] and (title := without_thousands(item.title)) != item.title:
        keys.append(replace(item, title=title).marks[0])
    return keys


def _joins(key: str, found: Item, item: Item) -> bool:
    if key.startswith("authors:"):
        return share_an_author(found, item)
    if key.startswith("id:") and found.kind == item.kind != "other":
        return False
    return joins(key, found, item) or without_thousands(found.title) == without_thousands(
        item.title
    )


def _merged(old: Rating, new: Rating) -> Rating:
    keeps_stars = new.stars is None or (new.inferred and old.stars is not None and not old.inferred)
    judged = old if keeps_stars else new
    return Rating(
        _joined(old.item, new.item),
        judged.stars,
        private=old.private or new.private,
        dismissed=old.dismissed or new.dismissed,
        inferred=judged.inferred,
        guessed=old.guessed and new.guessed,
        genres=old.genres or new.genres,
    )


def _joined(old: Item, new: Item) -> Item:
    if old == new or (old.kind == "other" and old.name == new.name and new.kind in NEWER_KINDS):
        return old
    # The first spelling stays, unless it was a bare id or typed without capitals.
    hasty = old.title.islower() and not new.title.islower()
    if new.kind != "other" and (old.kind == "other" or hasty):
        old, new = new, old
    if new.kind == "other":
        return old.also(new.ids, new.aliases if old.kind == "other" else ())
    if new.year and not old.year:
        old = replace(old, year=new.year)
    credits = co_author_ids(old.author, [new.author]) if old.author and new.author else []
    return old.also((*new.ids, *credits), (new.title, *new.aliases))
