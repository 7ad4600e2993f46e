"""The peer table: whom this peer knows, where their profiles lie, and how similar they are.

Each has a slot, and numbers are kept in columns, so that "who is nearest?" is one product.
"""

import math
from array import array
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from peerprofile import limits
from peerprofile.protocol.messages import Entry
from peerprofile.protocol.records import PeerRecord

# Added at each hop for the time in transit, or gossip would make a dead peer ever younger.
_TRANSIT = 0.25

# The cosines given to a peer with no profile, and to an empty slot.
_OPPOSITE, _NOWHERE = -1, -3.5
_TINY = np.float32(1e-9)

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
        self._offsets = array("f", [_NOWHERE]) * limits.KNOWN_PEERS  # 0 for a real profile
        self._blank, self._ones = bytes(dimensions), np.ones(dimensions, np.float32)
        self._matrix = np.frombuffer(self._profiles, np.int8).reshape(-1, dimensions)
        self._offsets_column = np.frombuffer(self._offsets, np.float32)
        self.heard = np.frombuffer(self._heard)
        self.similarity = np.frombuffer(self._similarity)
        self._used_column = np.frombuffer(self._used, np.bool_)

    def __len__(self) -> int:
        return len(self.peers)

    def is_small_swarm(self) -> bool:
        return len(self.peers) < limits.LARGE_SWARM

    def meet(self, now: float, record: PeerRecord, profile: bytes) -> None:
        """A peer spoke for itself, which outweighs anything said about it."""
        if known := self.peers.get(record.id) or self._add(record):
            if record is not known.record:
                self._renew(now, known, record)
            self._place(known, now, profile)

    def hear(self, now: float, entries: Iterable[Entry]) -> None:
        """Take in what another peer said of third ones, where it is newer than what we know."""
        peers, heard = self.peers, self._heard
        for record, age, profile, _ in entries:
            if known := peers.get(record.id) or self._add(record):
                if record is not known.record and record.serial >= known.record.serial:
                    self._renew(now, known, record)
                if now - age > heard[known.slot]:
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
            self._place(known, -math.inf, self._blank)
            self._by_slot[known.slot] = None
            self._used[known.slot], self._offsets[known.slot] = False, _NOWHERE
            self._free.append(known.slot)

    def keep(self, slots: Iterable[int], peers: Container[bytes]) -> None:
        """Forget everyone but those in these slots and these peers."""
        dropped = self._used_column.copy()
        dropped[list(slots)] = False
        for known in self.at(dropped.nonzero()[0]):
            if known.record.id not in peers:
                self.forget(known.record.id)

    def at(self, slots: Slots) -> list[KnownPeer]:
        return list(self.each(slots.tolist()))

    def each(self, slots: Iterable[int]) -> Iterator[KnownPeer]:
        """As `at`, for a caller that may need only the first few."""
        return filter(None, map(self._by_slot.__getitem__, slots))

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
        if len(self.peers) <= count:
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
        if profile == self._blank:
            return np.where(self._used_column[:rows], _OPPOSITE, _NOWHERE).astype(np.float32)
        matrix = self._matrix[:rows].astype(np.float32)
        centre = np.frombuffer(profile, np.int8).astype(np.float32)
        cosines: NDArray[np.float32] = matrix.dot(centre)
        matrix *= matrix
        cosines /= np.sqrt(matrix.dot(self._ones) * centre.dot(centre) + _TINY)
        cosines += self._offsets_column[:rows]
        return cosines

    def _add(self, record: PeerRecord) -> KnownPeer | None:
        if not self._free:
            return None
        slot = self._free.pop()
        known = self.peers[record.id] = self._by_slot[slot] = KnownPeer(record, slot)
        self._used[slot], self._offsets[slot] = True, _OPPOSITE
        self._heard[slot], self._similarity[slot] = -math.inf, 0
        return known

    def _renew(self, now: float, known: KnownPeer, record: PeerRecord) -> None:
        if record.likes != known.record.likes:
            self._likes_changed(now, known.record, record)
        known.record = record

    def _place(self, known: KnownPeer, heard: float, profile: bytes) -> None:
        self._heard[slot := known.slot] = heard
        if profile != known.profile:
            known.profile, start = profile, slot * self._size
            self._profiles[start : start + self._size] = profile
            self._offsets[slot] = _OPPOSITE if profile == self._blank else 0
