"""Step 4: gossip that finds the peers whose profiles are nearest to ours."""

from random import Random

from peerprofile import limits
from peerprofile.protocol.links import Links
from peerprofile.protocol.messages import Entry
from peerprofile.protocol.peer_table import PeerTable
from peerprofile.protocol.records import PeerRecord

TOLD = 12
# We tell of the freshest of this many near the other peer: their profiles are the truest, and
# the dead, who only grow staler, stop being passed on.
_NEAR_THEM = 96
_FRESHEST = 48
# A full table keeps this many of the nearest by profile, and of the most similar.
KEPT_NEAREST = 300
KEPT_SIMILAR = 150
# Most comparisons are with one of this many nearest.
_PARTNERS = 150


class VicinityGossip:
    """Picks whom to compare with and what to tell them, and keeps the table to the nearest."""

    def __init__(self, table: PeerTable, links: Links, random: Random) -> None:
        self._table = table
        self._links = links
        self._random = random
        self.trimmed = False  # whether the swarm has ever been too large for the table

    def partner(self, ours: bytes) -> PeerRecord | None:
        """The stalest peer of the vicinity, or now and then of the whole table."""
        table = self._table
        if not table:
            return None
        everyone = self._random.random() < 0.25
        slots = table.slots() if everyone else table.nearest(ours, _PARTNERS)
        return next(table.each([slots[table.heard[slots].argmin()]])).record

    def tell(self, now: float, to: bytes, theirs: bytes) -> tuple[Entry, ...]:
        table = self._table
        slots = table.nearest(theirs, _NEAR_THEM)
        fresh = slots[table.heard[slots].argsort()[-_FRESHEST:]].tolist()
        # Evenly spaced from a random start, which gives each the same chance for a single draw.
        start, stride = int(self._random.random() * len(fresh)), len(fresh) // (TOLD + 1) or 1
        told = table.each((fresh[start:] + fresh[:start])[::stride][: TOLD + 1])
        return tuple([table.entry(now, k) for k in told if k.record.id != to][:TOLD])

    def trim(self, ours: bytes) -> None:
        table = self._table
        if len(table.peers) > limits.KNOWN_PEERS - limits.ENTRIES - 1:  # room for one message
            self.trimmed = True
            nearest = table.nearest(ours, KEPT_NEAREST).tolist()
            table.keep(nearest + table.most_similar(KEPT_SIMILAR).tolist(), self._links.all)
