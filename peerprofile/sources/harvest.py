"""Collects what one fetch of a source finds, before any of it is stored."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

from peerprofile.importers.plays import Plays
from peerprofile.importers.readers.rows import BadRow, LeftOut
from peerprofile.sources import limits
from peerprofile.sources.failures import Failure, SourceError
from peerprofile.store.edits import hashed
from peerprofile.store.library import Holding
from peerprofile.taste.items import Item
from peerprofile.taste.merging import RatingSet
from peerprofile.taste.ratings import DEFAULT_LIKE, Rating

# What a heart stands for, as in an import.
HEART_STARS = 4.0


class Entry(NamedTuple):
    """What a source says of one item. `key` is its key in the ledger, and `at` its date."""

    key: bytes
    rating: Rating
    at: float | None


class Harvest:
    """A source's ratings, plays, wanted items and library. `started` is when the fetch began."""

    def __init__(self, started: float) -> None:
        self.started = started
        self.plays = Plays()
        self.wanted: list[Item] = []
        # None unless the source is a server of films.
        self.library: list[Holding] | None = None
        self.skipped = 0
        self.warnings: list[str] = []
        self._records = 0
        self._ratings: list[tuple[Rating, float | None]] = []

    @contextmanager
    def record(self) -> Iterator[None]:
        """Around the reading of one record. One that makes no sense is counted and passed over."""
        self._records += 1
        if self._records > limits.RECORDS:
            raise SourceError(Failure.HUGE, f"The source has over {limits.RECORDS:,} items.")
        try:
            yield
        except LeftOut:
            pass
        except BadRow:
            self.skipped += 1

    def add(
        self,
        item: Item,
        stars: float | None = None,
        *,
        heart: bool = False,
        at: float | None = None,
        genres: tuple[str, ...] = (),
    ) -> None:
        """Take an item that the person knows. Of two ratings of one item, the first wins."""
        is_heart = heart and stars is None
        stars = HEART_STARS if is_heart else stars
        # A date in the future shows a wrong clock, and would beat every rating made here.
        at = at if at and at <= self.started + 60 else None
        self._ratings.append((Rating(item, stars, inferred=is_heart, genres=genres), at))

    def add_faint_like(self, item: Item) -> None:
        """Take the least of likes, which gives way to a heart and to plays that say more."""
        self._ratings.append((Rating(item, DEFAULT_LIKE, inferred=True), None))

    @cached_property
    def entries(self) -> list[Entry]:
        """One for each item, oldest first. Read it once the fetch is over."""
        batch, dates = RatingSet(), {}
        # Plays go first, so that a heart takes their place unless they give more stars.
        for rating, at in (*((r, None) for r in self.plays.ratings()), *reversed(self._ratings)):
            if rating.inferred and (known := batch.number_of(rating.item)):
                old = batch.ratings[known]
                if old.inferred and (old.stars or 0) > (rating.stars or 0):
                    continue
            now = batch.ratings[number := batch.add(rating)]
            if (now.stars, now.inferred) == (rating.stars, rating.inferred):
                dates[number] = at
        self._ratings.clear()
        names = Counter(rating.item.marks[0] for rating in batch.ratings.values())

        def key(item: Item) -> bytes:
            """Ids come and go as a service mends its data, so they count only among namesakes."""
            name = item.marks[0]
            return hashed(" ".join((name, *item.ids[:1])) if names[name] > 1 else name)

        return [Entry(key(r.item), r, dates.get(n)) for n, r in batch.ratings.items()]
