"""One poll of the vicinity: whom to ask, who replaces the silent, and the ballots that came."""

import math

import numpy as np

from peerprofile import limits
from peerprofile.protocol.messages import Message, Request, Vote, VoteRequest
from peerprofile.protocol.peer import Peer
from peerprofile.protocol.records import PeerRecord
from peerprofile.protocol.vicinity import KEPT_NEAREST
from peerprofile.taste.ballots import Ballot

# The share of voters that are picked by similarity and not by profile. Sixteen dimensions
# cannot tell apart the many small tastes of sparse ratings, and fingerprints can.
BY_SIMILARITY = 0.25
# A voter with five likes says little. So the vicinity holds twice the voters wanted, and its
# members are asked in the order of distance² − FULLNESS·ln(1 + their number of shared likes).
FULLNESS = 0.5


class Poll:
    """With a radius, the profile alone decides who is asked."""

    def __init__(self, peer: Peer, voters: int | None = None, radius: float | None = None) -> None:
        self._peer = peer
        self._radius = radius
        self.wanted = voters or (limits.VOTERS if radius is None else limits.MOST_VOTERS)
        table = peer.table
        distances = table.distances(peer.profile)
        slots = peer.steadiness.voters(table.slots())
        slots = slots[np.lexsort((-table.heard[slots], distances[slots]))]
        if radius is not None:
            slots = slots[distances[slots] <= radius]
        near = [known.record for known in table.at(slots)]
        self._distances = dict(zip(near, distances[slots].tolist(), strict=True))
        order = near if radius is not None else self._most_telling(near)
        self.members = sorted(order, key=lambda record: record.id in peer.detector.strikes)
        self.cut_short = radius is not None and (
            len(near) > self.wanted or (peer.vicinity.trimmed and len(near) >= KEPT_NEAREST)
        )
        self.asked = 0
        self._held: dict[bytes, Ballot] = {}
        self._voted: dict[bytes, Ballot] = {}

    @property
    def missing(self) -> int:
        return self.wanted - len(self._voted)

    @property
    def ballots(self) -> list[Ballot]:
        """In an order that does not depend on who answered first."""
        return [self._voted[peer] for peer in sorted(self._voted)]

    @property
    def radius(self) -> float:
        """The paper's d: everyone asked lies within it."""
        if self._radius is not None:
            return self._radius
        return max(map(self._distances.__getitem__, self.members[: self.asked]), default=0.0)

    def ask(self, count: int) -> list[Request]:
        """Requests to the next members. Ask for `missing` first, then one for each silent voter."""
        requests = []
        for record in self.members[self.asked : self.asked + count]:
            if held := self._peer.ballots.get(record.id):
                self._held[record.id] = held
            requests.append(
                Request(record, VoteRequest(self._peer.profile, held.version if held else b""))
            )
        self.asked += len(requests)
        return requests

    def count(self, voter: bytes, vote: Message) -> bool:
        """After `Peer.receive`. False if the answer gave no ballot that counts."""
        ballot = (vote.ballot or self._held.get(voter)) if isinstance(vote, Vote) else None
        if ballot is None or not self._peer.steadiness.may_vote(voter):
            return False
        if self.missing:
            self._voted[voter] = ballot
        self._peer.ballots.most = max(KEPT_NEAREST, self.wanted)
        self._peer.ballots[voter] = ballot
        return True

    def _most_telling(self, near: list[PeerRecord]) -> list[PeerRecord]:
        table = self._peer.table
        ranked = self._peer.steadiness.voters(table.most_similar(len(table)))
        similar = table.at(ranked[: int(self.wanted * BY_SIMILARITY)])
        vicinity = sorted(
            near[: 2 * self.wanted],
            key=lambda c: self._distances[c] ** 2 - FULLNESS * math.log1p(c.likes.size),
        )
        return list(dict.fromkeys([*(known.record for known in similar), *vicinity, *near]))
