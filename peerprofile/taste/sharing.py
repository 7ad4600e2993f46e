"""Which likes other peers can see."""

from collections import defaultdict
from collections.abc import Iterable
from hashlib import blake2b
from itertools import accumulate, chain, zip_longest
from typing import Any, NamedTuple

from peerprofile import limits
from peerprofile.taste.items import NEWER_KINDS, Item
from peerprofile.taste.ratings import DEFAULT_LIKE, Rating

# The number of places on the ring by which ties are broken: one for each 8-byte hash.
_RING = 2**64
# Places for albums and games while there are other likes to share. A peer of release 0.1.0 cannot
# read them, and gives up after about 200 unreadable candidates.
_NEWER_PLACES = 128


class Sharing(NamedTuple):
    """Picks the likes that a peer shares: the highest rated of each kind, the kinds taking turns.

    The keys are those of the hashes that break ties, and `like` is the stars that make a like.
    """

    own_key: bytes
    swarm_key: bytes
    like: float = DEFAULT_LIKE

    def likes(self, ratings: Iterable[Rating]) -> list[Item]:
        """The same ratings always give the same likes, so asking again reveals nothing more."""
        kinds = defaultdict(list)
        for rating in ratings:
            if rating.is_like(self.like) and not rating.private:
                kinds[rating.item.kind].append(rating)
        # One series gives dozens of episodes, which must not crowd out anything else.
        episodes = self._best_first(kinds.pop("episode", []))
        turns = zip_longest(*(self._best_first(kinds[kind]) for kind in sorted(kinds)))
        ordered = [item for item in chain(*turns, episodes) if item]
        picked = _with_room_for_older_kinds(ordered)[: limits.SHARED_LIKES]
        totals = accumulate(map(_most_bytes, picked))
        fit = (i for i, total in zip(picked, totals, strict=True) if total <= limits.BALLOT_BYTES)
        # In an order that says nothing of the stars.
        return sorted(fit, key=lambda item: (item.marks[0], item.ids))

    def _best_first(self, ratings: list[Rating]) -> list[Item]:
        tied = defaultdict(list)
        for rating in ratings:
            tied[rating.stars or 0].append(rating.item)
        return [item for stars in sorted(tied, reverse=True) for item in self._untied(tied[stars])]

    def _untied(self, items: list[Item]) -> list[Item]:
        """Items with equal stars, in the order in which they are shared.

        The swarm's hash puts them on a ring, and those with the widest gap before the next go
        first. A gap depends on what else the person likes. So equal lists give equal picks, while
        different long lists leave out different items, and no item loses all of its votes. One
        more like narrows one gap, and so reveals at most one more item.
        """
        ring = sorted(
            # Namesakes fall on one place, and the peer's own hash orders them.
            (_hash(item.marks[0], self.swarm_key), _hash(" ".join(item.ids), self.own_key), n)
            for n, item in enumerate(items)
        )
        neighbours = zip(ring, ring[1:] + ring[:1], strict=True)
        gaps = [((following - place) % _RING, n) for (place, _, n), (following, _, _) in neighbours]
        return [items[n] for _, n in sorted(gaps, reverse=True)]


def _with_room_for_older_kinds(items: list[Item]) -> list[Item]:
    newer = [n for n, item in enumerate(items) if item.kind in NEWER_KINDS]
    surplus = set(newer[_NEWER_PLACES:] if len(newer) < len(items) else ())
    return [item for n, item in enumerate(items) if n not in surplus]


def describe(likes: Iterable[Item]) -> list[dict[str, Any]]:
    """All that a ballot tells of these likes, as JSON."""
    return [
        {"item": i.name, "title": i.label, "kind": i.kind, "ids": i.ids, "aliases": i.aliases}
        for i in sorted(likes, key=lambda item: item.name.casefold())
    ]


def _hash(text: str, key: bytes) -> int:
    digest = blake2b(text.encode(), key=key, person=b"shared likes", digest_size=8).digest()
    return int.from_bytes(digest)


def _most_bytes(item: Item) -> int:
    """No less than the item takes in a ballot."""
    texts = (item.kind, item.title, item.author or "", *item.ids, *item.aliases)
    return 10 + sum(len(text.encode()) + 3 for text in texts)
