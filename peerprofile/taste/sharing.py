"""Which likes other peers can see."""

from collections import defaultdict
from collections.abc import Iterable
from hashlib import blake2b
from itertools import accumulate, chain, zip_longest
from typing import Any, NamedTuple

from peerprofile import limits
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import DEFAULT_LIKE, Rating

# The first likes to be left out are the same for the whole swarm, so that equal lists a little
# over the cap still look equal. Past these each peer picks for itself, or every long list would
# leave out the same items and those would lose their votes.
_LEFT_OUT_ALIKE = 64


class Sharing(NamedTuple):
    """The keys of the two hashes that pick shared likes, and the stars that make a like."""

    own_key: bytes
    swarm_key: bytes
    like: float = DEFAULT_LIKE

    def likes(self, ratings: Iterable[Rating]) -> list[Item]:
        """The same ratings always give the same likes, so asking again reveals nothing more."""
        kinds = defaultdict(list)
        for rating in ratings:
            if rating.is_like(self.like) and not rating.private:
                kinds[rating.item.kind].append(rating.item)
        # One series gives dozens of episodes, which must not crowd out anything else.
        episodes = self._ordered(kinds.pop("episode", []))
        turns = zip_longest(*(self._ordered(kinds[kind]) for kind in sorted(kinds)))
        picked = [item for item in chain(*turns, episodes) if item][: limits.SHARED_LIKES]
        totals = accumulate(map(_most_bytes, picked))
        return [i for i, total in zip(picked, totals, strict=True) if total <= limits.BALLOT_BYTES]

    def _ordered(self, items: list[Item]) -> list[Item]:
        alike = sorted(items, key=lambda item: _hash(item, self.swarm_key))
        rest = max(0, len(alike) - _LEFT_OUT_ALIKE)
        return sorted(alike[:rest], key=lambda item: _hash(item, self.own_key)) + alike[rest:]


def describe(likes: Iterable[Item]) -> list[dict[str, Any]]:
    """All that a ballot tells of these likes, as JSON."""
    return [
        {"item": i.name, "title": i.label, "kind": i.kind, "ids": i.ids, "aliases": i.aliases}
        for i in sorted(likes, key=lambda item: item.name.casefold())
    ]


def _hash(item: Item, key: bytes) -> bytes:
    return blake2b(item.marks[0].encode(), key=key, person=b"shared likes", digest_size=8).digest()


def _most_bytes(item: Item) -> int:
    """No less than the item takes in a ballot."""
    texts = (item.kind, item.title, item.author or "", *item.ids, *item.aliases)
    return 10 + sum(len(text.encode()) + 3 for text in texts)
