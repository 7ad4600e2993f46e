"""The peer table: whom this peer knows, where their profiles lie, and how similar they are.

Each has a slot, and numbers are kept in columns, so that "who is nearest?" is one product.
"""

import math
from array import array
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from peerprofile import limits
from peerprofile.protocol.messages import Entry
from peerprofile.protocol.records import PeerRecord

# Added at each hop for the time in transit, or gossip would make a dead peer ever younger.
_TRANSIT = 0.25

_OPPOSITE, _NOWHERE = np.float32(-1), np.float32(-3.5)

Slots = NDArray[np.intp]


@dataclass(slots=True)
class KnownPeer:
    """One row of the table. Its numbers are in the table's columns, at `slot`."""

    record: PeerRecord
    slot: int
    profile: bytes = b""
    probed: bool = False  # whether we measured its similarity ourselves
    referrer: bytes | None = None  # if not, the peer that told us its similarity


class PeerTable:
    """The known peers. `likes_changed` is told the time, and a peer's old and new record."""

    def __init__(
        self, dimensions: int, likes_changed: Callable[[float, PeerRecord, PeerRecord], None]
    ) -> None:
        self._likes_changed = likes_changed
        self._size = dimensions
        self.peers: dict[bytes, KnownPeer] = {}
        self._by_slot: list[KnownPeer | None] = [None] * limits.KNOWN_PEERS
        self._free = list(range(limits.KNOWN_PEERS))[::-1]
        # Single cells are written through the plain buffers, and columns read through numpy.
        self._profiles = bytearray(dimensions * limits.KNOWN_PEERS)
        self._heard = array("d", bytes(8 * limits.KNOWN_PEERS))
        self._similarity = array("d", bytes(8 * limits.KNOWN_PEERS))
        self._used = bytearray(limits.KNOWN_PEERS)
        self._matrix = np.frombuffer(self._profiles, np.int8).reshape(-1, dimensions)
        self.heard = np.frombuffer(self._heard)
        self.similarity = np.frombuffer(self._similarity)
        self._used_column = np.frombuffer(self._used, np.bool_)

    def __len__(self) -> int:
        return len(self.peers)

    def meet(self, now: float, record: PeerRecord, profile: bytes) -> None:
        """A peer spoke for itself, which outweighs anything said about it."""
        if known := self.peers.get(record.id) or self._add(record):
            if record is not known.record:
                self._renew(now, known, record)
            self._place(known, now, profile)

    def hear(self, now: float, entry: Entry) -> None:
        """Take in what another peer said of a third, if it is newer than what we know."""
        record, age, profile, _ = entry
        if known := self.peers.get(record.id) or self._add(record):
            if record is not known.record and record.serial >= known.record.serial:
                self._renew(now, known, record)
            if now - age > self._heard[known.slot]:
                self._place(known, now - age, profile)

    def estimate(self, peer: bytes, similarity: float, referrer: bytes | None) -> None:
        if (known := self.peers.get(peer)) and not known.probed:
            known.referrer = referrer
            self._similarity[known.slot] = similarity

    def measure(self, peer: bytes, similarity: float) -> None:
        if known := self.peers.get(peer):
            known.probed, known.referrer = True, None
            self._similarity[known.slot] = similarity

    def forget(self, peer: bytes) -> None:
        if known := self.peers.pop(peer, None):
            self._by_slot[known.slot] = None
            self._used[known.slot] = False
            self._free.append(known.slot)

    def keep(self, slots: Iterable[int], peers: Container[bytes]) -> None:
        """Forget everyone but those in these slots and these peers."""
        dropped = self._used_column.copy()
        dropped[list(slots)] = False
        for known in self.at(np.flatnonzero(dropped)):
            if known.record.id not in peers:
                self.forget(known.record.id)

    def at(self, slots: Slots) -> list[KnownPeer]:
        return [known for slot in slots.tolist() if (known := self._by_slot[slot])]

    def slots(self) -> Slots:
        return self._used_column.nonzero()[0]

    def most_similar(self, count: int, above: float = 0) -> Slots:
        slots = ((self.similarity > above) & self._used_column).nonzero()[0]
        return slots[(-self.similarity[slots]).argsort(kind="stable")[:count]]

    def distances(self, profile: bytes) -> NDArray[np.float32]:
        """The distance from a profile to the peer in each slot."""
        distances: NDArray[np.float32] = np.sqrt(np.maximum(2 - 2 * self._cosines(profile), 0))
        return distances

    def nearest(self, profile: bytes, count: int) -> Slots:
        """The slots of the peers nearest to a profile, in no order."""
        if len(self) <= count:
            return self.slots()
        return self._cosines(profile).argpartition(-count)[-count:]

    def age(self, now: float, peer: bytes) -> float:
        """The seconds since a peer last spoke for itself, as far as we know."""
        known = self.peers.get(peer)
        return now - self._heard[known.slot] if known else math.inf

    def entry(self, now: float, known: KnownPeer, similarity: float = 0) -> Entry:
        age = now - self._heard[known.slot] + _TRANSIT
        if not _TRANSIT <= age <= limits.AGE:
            age = min(max(_TRANSIT, age), limits.AGE)
        return Entry(known.record, age, known.profile, similarity)

    def _cosines(self, profile: bytes) -> NDArray[np.float32]:
        """Lengths are ignored, so that nobody is near everyone by being short."""
        rows = self._used.rfind(True) + 1  # in a small swarm, most slots have never been used
        matrix = self._matrix[:rows].astype(np.float32)
        centre = np.frombuffer(profile, np.int8).astype(np.float32)
        lengths = np.sqrt(np.einsum("ij,ij->i", matrix, matrix) * centre.dot(centre))
        # Opposite where either has no profile, and further still for an empty slot.
        cosines = np.where(self._used_column, _OPPOSITE, _NOWHERE)
        placed = (lengths > 0) & self._used_column[:rows]
        np.divide(matrix @ centre, lengths, out=cosines[:rows], where=placed)
        return cosines

    def _add(self, record: PeerRecord) -> KnownPeer | None:
        if not self._free:
            return None
        slot = self._free.pop()
        known = self.peers[record.id] = self._by_slot[slot] = KnownPeer(record, slot)
        self._used[slot], self._heard[slot], self._similarity[slot] = True, -np.inf, 0
        return known

    def _renew(self, now: float, known: KnownPeer, record: PeerRecord) -> None:
        if record.likes != known.record.likes:
            self._likes_changed(now, known.record, record)
        known.record = record

    def _place(self, known: KnownPeer, heard: float, profile: bytes) -> None:
        self._heard[known.slot] = heard
        if profile != known.profile:
            known.profile, start = profile, known.slot * self._size
            self._profiles[start : start + self._size] = profile
