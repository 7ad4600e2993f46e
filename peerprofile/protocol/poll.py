"""One poll of the vicinity: whom to ask, when to replace the silent, and the ballots that came.

Like `Peer`, it does no I/O. Its driver sends the requests that `advance` gives, reports the end of
each with `answered` or `failed`, and calls `advance` again after each report and at `wake_at`,
until `is_over`. The daemon and the simulator both drive it in this way.
"""

import math

import numpy as np

from peerprofile import limits
from peerprofile.protocol.messages import Message, Request, Vote, VoteRequest
from peerprofile.protocol.peer import Peer
from peerprofile.protocol.records import PeerRecord
from peerprofile.protocol.vicinity import KEPT_NEAREST
from peerprofile.taste.ballots import Ballot

DEADLINE = 3.0
# The share of voters that are picked by similarity and not by profile. Sixteen dimensions
# cannot tell apart the many small tastes of sparse ratings, and fingerprints can.
BY_SIMILARITY = 0.25
# A voter with five likes says little. So twice the voters wanted are lined up, in the order of
# distance² − FULLNESS·ln(1 + their number of shared likes).
FULLNESS = 0.5
# The share of the deadline that the waves take. The rest is left for ranking.
_POLLING_SHARE = 0.9


class Poll:
    """The state of one poll. With a radius, the profile alone decides who is asked."""

    def __init__(
        self,
        peer: Peer,
        now: float,
        voters: int | None = None,
        radius: float | None = None,
        deadline: float = DEADLINE,
    ) -> None:
        self._peer = peer
        self._radius = radius
        usual = limits.VOTERS if radius is None else limits.MOST_VOTERS
        self.wanted = min(voters or usual, limits.MOST_VOTERS)
        table = peer.table
        distances, slots = table.distances(peer.profile), table.slots()
        slots = slots[np.lexsort((-table.heard[slots], distances[slots]))]
        if radius is not None:
            slots = slots[distances[slots] <= radius]
        near = [known.record for known in table.at(slots)]
        self._distances = dict(zip(near, distances[slots].tolist(), strict=True))
        distrusted = peer.trust.distrusted(now)
        order = near if radius is not None else self._most_telling(near, distrusted)
        self.line = sorted(order, key=lambda r: (r.id in distrusted, r.id in peer.detector.strikes))
        self.cut_short = radius is not None and (
            len(near) > self.wanted or (peer.vicinity.trimmed and len(near) >= KEPT_NEAREST)
        )

        self.asked = 0
        self._wave_seconds = _POLLING_SHARE * deadline / limits.POLL_WAVES
        self._waves_left = limits.POLL_WAVES
        self.wake_at = now  # when the current wave ends
        self._replacements = 0  # voters to ask before the next wave, since others gave nothing
        self._awaited: set[bytes] = set()
        self._held: dict[bytes, Ballot] = {}
        self._counted: dict[bytes, Ballot] = {}
        self._set_aside: dict[bytes, Ballot] = {}
        self.is_over = False

    @property
    def ballots(self) -> list[Ballot]:
        """In an order that does not depend on who answered first."""
        votes = self._counted
        # Liars are few. If most ballots look false, the suspicion is what is wrong.
        if len(self._set_aside) > len(votes):
            votes = dict([*votes.items(), *self._set_aside.items()][: self.wanted])
        return [votes[peer] for peer in sorted(votes)]

    @property
    def radius(self) -> float:
        """The paper's d: everyone asked lies within it."""
        if self._radius is not None:
            return self._radius
        return max(map(self._distances.__getitem__, self.line[: self.asked]), default=0.0)

    def advance(self, now: float) -> list[Request]:
        """The requests to send now. Each wave asks as many more voters as are still missing."""
        missing = self.wanted - len(self._counted)
        count, self._replacements = self._replacements, 0
        if not missing or (now >= self.wake_at and not self._waves_left):
            self.is_over = True
            return []
        if now >= self.wake_at:
            self._waves_left -= 1
            self.wake_at, count = now + self._wave_seconds, missing
        requests = list(map(self._request, self.line[self.asked : self.asked + count]))
        self.asked += len(requests)
        self.is_over = not self._awaited
        return requests

    def answered(self, now: float, voter: PeerRecord, vote: Message) -> None:
        """Count an answer that `Peer.receive` has taken in."""
        ballot = (vote.ballot or self._held.get(voter.id)) if isinstance(vote, Vote) else None
        if ballot is None or self.is_over:
            self.failed(voter.id)
            return
        self._awaited.discard(voter.id)
        if not self._peer.accepts_vote(now, voter, ballot):
            self._set_aside[voter.id] = ballot
            self._replacements += 1
        elif len(self._counted) < self.wanted:
            self._counted[voter.id] = ballot
        self._peer.ballots.most = max(KEPT_NEAREST, self.wanted)
        self._peer.ballots[voter.id] = ballot

    def failed(self, voter: bytes) -> None:
        """Replace a voter from whom no ballot will come."""
        self._awaited.discard(voter)
        self._replacements += 1

    def _request(self, voter: PeerRecord) -> Request:
        self._awaited.add(voter.id)
        if held := self._peer.ballots.get(voter.id):
            self._held[voter.id] = held
        return Request(voter, VoteRequest(self._peer.profile, held.version if held else b""))

    def _most_telling(self, near: list[PeerRecord], distrusted: set[bytes]) -> list[PeerRecord]:
        table = self._peer.table
        by_similarity = (known.record for known in table.at(table.most_similar(len(table))))
        similar = [record for record in by_similarity if record.id not in distrusted]
        vicinity = sorted(
            [record for record in near if record.id not in distrusted][: 2 * self.wanted],
            key=lambda r: self._distances[r] ** 2 - FULLNESS * math.log1p(r.likes.size),
        )
        return list(dict.fromkeys([*similar[: int(self.wanted * BY_SIMILARITY)], *vicinity, *near]))
