"""One poll of the vicinity: whom to ask, when to replace the silent, and the ballots that count.

Like `Peer`, it does no I/O. Its driver sends the requests that `advance` gives, reports the end of
each with `answered` or `failed`, and calls `advance` again after each report and at `wake_at`,
until `is_over`. The daemon and the simulator both drive it in this way.
"""

import math
from operator import attrgetter
from typing import NamedTuple

from peerprofile import limits
from peerprofile.protocol.lineup import Candidate, line_up
from peerprofile.protocol.messages import Message, Request, Vote, VoteRequest
from peerprofile.protocol.peer import Peer
from peerprofile.protocol.records import PeerRecord
from peerprofile.protocol.vicinity import KEPT_NEAREST
from peerprofile.taste.ballots import Ballot

DEADLINE = 3.0
# The share of the deadline that the waves take. The rest is left for ranking.
_POLLING_SHARE = 0.9
# Resting peers speak seldom, so one that is unheard for this long may have shut its lid. If its
# ballot is kept, it is waited for through one wave only.
_UNHEARD_SECONDS = 60


class Counted(NamedTuple):
    """One peer's vote."""

    voter: bytes
    ballot: Ballot
    date: int | None  # of a kept ballot; None for a live answer
    reused: bool = False  # whether that answer was to an earlier poll


class _Awaited(NamedTuple):
    candidate: Candidate
    held: Ballot | None  # what we said that we hold of theirs
    until: float  # a peer that is likely away is not waited for after this


class Poll:
    """The state of one poll. A peer has one vote: its live answer, or else its kept ballot."""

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
        self.line = line_up(peer, now, self.wanted, radius)
        present = sum(candidate.record is not None for candidate in self.line)
        self.cut_short = radius is not None and (
            len(self.line) > self.wanted or (peer.vicinity.trimmed and present >= KEPT_NEAREST)
        )
        self._distrusted = peer.trust.distrusted(now)
        self.asked = 0
        # Where everyone known votes, asking afresh is cheap, and a friend's news must not be late.
        self._may_reuse = len(peer.table) > self.wanted
        self._reached = 0  # how far down the line we have gone
        self._wave_seconds = _POLLING_SHARE * deadline / limits.POLL_WAVES
        self._waves_left = limits.POLL_WAVES
        self._wave_ends = self.wake_at = now
        self._replacements = 0  # voters to turn to before the next wave, since others gave nothing
        self._awaited: dict[bytes, _Awaited] = {}
        self._counted: dict[bytes, Counted] = {}
        self._set_aside: dict[bytes, Counted] = {}
        self.is_over = False

    @property
    def votes(self) -> list[Counted]:
        """In an order that does not depend on who answered first."""
        votes = list(self._counted.values())
        # Liars are few. If most ballots look false, the suspicion is what is wrong.
        if len(self._set_aside) > len(votes):
            votes += self._set_aside.values()
        return sorted(votes[: self.wanted], key=attrgetter("voter"))

    @property
    def ballots(self) -> list[Ballot]:
        return [vote.ballot for vote in self.votes]

    @property
    def radius(self) -> float:
        """The paper's d: everyone who was asked or counted lies within it."""
        if self._radius is not None:
            return self._radius
        return max((candidate.distance for candidate in self.line[: self._reached]), default=0.0)

    def advance(self, now: float) -> list[Request]:
        """The requests to send now. Each wave turns to as many more voters as are still missing."""
        if len(self._counted) >= self.wanted or (now >= self._wave_ends and not self._waves_left):
            return self._end()
        count, self._replacements = self._replacements, 0
        if now >= self._wave_ends:
            self._waves_left -= 1
            self._wave_ends = now + self._wave_seconds
            # A silent peer whose ballot we keep has its vote either way, so nobody replaces it.
            assured = sum(bool(awaited.candidate.kept) for awaited in self._awaited.values())
            count = max(0, self.wanted - len(self._counted) - assured)
        requests = []
        for candidate in self.line[self._reached : self._reached + count]:
            self._reached += 1
            if request := self._turn_to(now, candidate):
                requests.append(request)
        self.asked += len(requests)

        self.wake_at = self._patience(now)
        return requests if self.wake_at > now else self._end()

    def answered(self, now: float, voter: PeerRecord, vote: Message) -> None:
        """Count an answer that `Peer.receive` has taken in."""
        if not (awaited := self._awaited.get(voter.id)):
            return
        if not isinstance(vote, Vote) or not (ballot := vote.ballot or awaited.held):
            self.failed(voter.id)
            return
        del self._awaited[voter.id]
        if self._peer.accepts_vote(now, voter, ballot):
            self._counted[voter.id] = Counted(voter.id, ballot, None)
            self._peer.recent_votes.counted(now, voter.id, ballot.version)
        else:
            self._set_aside[voter.id] = Counted(voter.id, ballot, None)
            self._replacements += 1
        if vote.ballot:
            self._peer.ballots.most = max(KEPT_NEAREST, self.wanted)
            self._peer.ballots[voter.id] = ballot

    def failed(self, voter: bytes) -> None:
        """Count the kept ballot of a voter from whom no answer will come, or replace the voter."""
        if not (awaited := self._awaited.pop(voter, None)):
            return
        if not self._count_kept(awaited.candidate):
            self._replacements += 1

    def _patience(self, now: float) -> float:
        """Until when, within this wave, any answer is worth waiting for."""
        for awaited in self._awaited.values():
            if awaited.until >= self._wave_ends:
                return self._wave_ends
            now = max(now, awaited.until)
        return now

    def _turn_to(self, now: float, candidate: Candidate) -> Request | None:
        peer, record, kept = self._peer, candidate.record, candidate.kept
        if not record:
            self._count_kept(candidate)
            return None
        is_current = kept and kept.version == record.likes.ballot
        held = kept.likes() if kept and is_current else peer.ballots.get(record.id)
        until = math.inf
        if peer.detector.is_suspect(now, record.id):
            until = now + (self._wave_seconds / 2 if kept else self._wave_seconds)
        elif held and self._is_reusable(now, record, held):
            self._counted[record.id] = Counted(record.id, held, None, reused=True)
            return None
        elif is_current and peer.table.age(now, record.id) > _UNHEARD_SECONDS:
            until = now + self._wave_seconds
        self._awaited[record.id] = _Awaited(candidate, held, until)
        return Request(record, VoteRequest(peer.profile, held.version if held else b""))

    def _is_reusable(self, now: float, voter: PeerRecord, held: Ballot) -> bool:
        if not self._may_reuse or voter.id in self._distrusted:
            return False
        return self._peer.recent_votes.is_fresh(now, voter, held.version)

    def _count_kept(self, candidate: Candidate) -> bool:
        # Not `candidate.kept`: a like may have been taken back since the poll began.
        if not (kept := self._peer.carrier.box.vote_of(candidate.id)):
            return False
        trusted = candidate.id not in self._distrusted
        votes = self._counted if trusted else self._set_aside
        votes[candidate.id] = Counted(candidate.id, kept.likes(), kept.date)
        return trusted

    def _end(self) -> list[Request]:
        for voter in list(self._awaited):
            self.failed(voter)
        self.is_over = True
        return []
