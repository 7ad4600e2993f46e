"""A random sample of the swarm, kept by swapping entries with one member each round (Cyclon)."""

from collections.abc import Sequence
from operator import itemgetter
from random import Random

from peerprofile import limits
from peerprofile.protocol.messages import Entry
from peerprofile.protocol.peer_table import PeerTable
from peerprofile.protocol.records import PeerRecord

SWAPPED = 4
# The share of swaps that are with any known peer. Samples alone can fall apart into two swarms,
# as when a message over the only bridge is lost, and would never meet again.
OUTSIDE = 0.125


class Sample:
    """The peers that stand for the whole swarm when one is wanted at random."""

    def __init__(self, table: PeerTable, random: Random) -> None:
        self._table = table
        self._random = random
        # Each member with its profile, and when it last spoke for itself.
        self.members: dict[bytes, tuple[PeerRecord, bytes, float]] = {}

    def anyone(self) -> PeerRecord | None:
        return self._random.choice(list(self.members.values()))[0] if self.members else None

    def partner(self) -> PeerRecord | None:
        """Take out the stalest member to swap with. A dead one is thus never put back."""
        if not self.members or self._random.random() < OUTSIDE:
            known = list(self._table.peers.values())
            return self._random.choice(known).record if known else None
        stalest, _, _ = min(self.members.values(), key=itemgetter(2))
        return self.members.pop(stalest.id)[0]

    def offer(self, now: float, count: int = SWAPPED) -> tuple[Entry, ...]:
        members = self._random.sample(list(self.members.values()), min(count, len(self.members)))
        return tuple(
            Entry(record, min(max(0, now - heard), limits.AGE), profile, 0)
            for record, profile, heard in members
        )

    def merge(self, now: float, theirs: Sequence[Entry], offered: Sequence[Entry] = ()) -> None:
        """Theirs fill the free places, and then the places of those that we offered."""
        spare = [entry.record.id for entry in offered]
        for record, age, profile, _ in theirs[: SWAPPED + 1]:
            held = self.members.get(record.id)
            while not held and len(self.members) >= limits.SAMPLE and spare:
                self.members.pop(spare.pop(), None)
            if now - age >= held[2] if held else len(self.members) < limits.SAMPLE:
                self.members[record.id] = (record, profile, now - age)

    def forget(self, peer: bytes) -> None:
        self.members.pop(peer, None)
