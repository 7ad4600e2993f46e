"""A swarm of the daemon's own `Peer`s on a virtual clock and a faulty network.

A peer is handed its own shared likes, one member to join through, and messages. One seed gives
one result.
"""

import gc
import heapq
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from itertools import count
from random import Random
from typing import Any

from nacl.signing import SigningKey

from peerprofile import limits
from peerprofile.errors import PeerError
from peerprofile.protocol.absentee.ballot import read_ballot
from peerprofile.protocol.absentee.carrier import Keeping
from peerprofile.protocol.absentee.signer import Wishes
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.codec import Codec, pack, unpack
from peerprofile.protocol.messages import Entry, Message, Request
from peerprofile.protocol.pace import Pace
from peerprofile.protocol.peer import Peer
from peerprofile.protocol.poll import Poll
from peerprofile.protocol.records import PeerRecord, sign_record
from peerprofile.protocol.swarm import SwarmSettings
from peerprofile.recommender.history import History
from peerprofile.recommender.ranking import Recommendation, recommend
from peerprofile.taste.ratings import Rating
from peerprofile.taste.sharing import Sharing

Letter = tuple[PeerRecord, Message]

# The mean seconds of a spell awake. Spells asleep are as long as `Conditions.awake` needs.
SPELL = 30
# The date at which every simulation starts: the first of January 2027.
_START = 1_798_761_600


@dataclass
class Conditions:
    """What the simulated network and machines are like."""

    loss: float = 0  # the chance that a request is lost, and again for its answer
    delay: float = 0.02  # mean seconds, one way
    churn: float = 0  # the chance that a peer leaves in a round, without a word
    absence: float = 20  # mean seconds before it returns
    awake: float = 1  # the share of the time that a peer is awake, in spells
    slowest_round: float = 1  # the quickest takes a second, so by default nobody slows down
    wire: bool = False  # encode and decode each message, which checks it and counts its bytes


@dataclass(eq=False)
class Member:
    """One simulated person: their peer, their ratings, and what the observer counts."""

    user: str
    peer: Peer
    key: SigningKey
    record: PeerRecord
    ratings: Sequence[Rating]
    sharing: Sharing
    inviter: "Member | None"
    joined: bool = False
    up: bool = True
    side: int = 0  # members on different sides of a partition cannot reach each other
    # To play a liar: gives the record and the message that another member gets instead.
    lie: Callable[["Member", "Member", Message], Letter] | None = None
    traffic: int = 0  # bytes of messages, sent and received
    messages: int = 0
    unanswered: int = 0  # requests that reached nobody


@contextmanager
def no_collections() -> Iterator[None]:
    """A swarm makes no cycles as it runs, and each sweep by the collector takes seconds."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Simulator:
    """Owns the virtual clock and the network, and drives every member's peer."""

    def __init__(
        self,
        seed: int = 0,
        conditions: Conditions | None = None,
        swarm: SwarmSettings | None = None,
    ) -> None:
        self.conditions = conditions or Conditions()
        self.swarm = swarm or SwarmSettings()
        self.now = 0.0
        self.members: dict[bytes, Member] = {}
        self.exchanges = 0
        self._random = Random(seed)
        self._swarm_key = self._random.randbytes(32)
        self._read_ballot = cache(read_ballot)
        self._codec = Codec(self.swarm)
        self._events: list[tuple[float, int, Callable[..., None], tuple[Any, ...]]] = []
        self._order = count()
        self._roll: list[Member] = []
        self._timers: dict[Member, tuple[int, float]] = {}

    def join(self, user: str, ratings: Sequence[Rating]) -> Member:
        """A newcomer, invited by any member that is up."""
        random = Random(self._random.random())
        address = Address(f"peer-{len(self.members)}.test", 7700)
        key, nonce = SigningKey(random.randbytes(32)), random.randbytes(12)
        keeping = Keeping(key, self._swarm_key, lambda: _START + self.now, read=self._read_ballot)
        peer = Peer(keeping, self.swarm, random, Pace(1, self.conditions.slowest_round))
        peer.wish(Wishes(signing=True))
        sharing = Sharing(random.randbytes(32), self._swarm_key)
        peer.share(self.now, sharing.likes(ratings))
        record = sign_record(key, 1, nonce, [address], (), peer.likes)
        member = Member(user, peer, key, record, ratings, sharing, self._anyone_up())
        self._roll.append(member)
        self.members[record.id] = member
        self._set_timer(member)
        if self.conditions.awake < 1:
            self._spell(member, awake=self._random.random() < self.conditions.awake)
        return member

    def acquaint(self) -> None:
        """Give each member the others' addresses, as many as a daemon remembers between runs."""
        for member in self._roll:
            others = self._random.sample(self._roll, min(len(self._roll), limits.REMEMBERED_PEERS))
            blank = bytes(self.swarm.dimensions)
            member.peer.introduce(self.now, [Entry(m.record, limits.AGE, blank, 0) for m in others])
            member.inviter = None

    def rate(self, member: Member, ratings: Sequence[Rating]) -> None:
        """Add these ratings, and sign a record for the new likes as a daemon does."""
        member.ratings = [*member.ratings, *ratings]
        member.peer.share(self.now, member.sharing.likes(member.ratings))
        if (old := member.record).likes != member.peer.likes:
            likes = member.peer.likes
            member.record = sign_record(
                member.key, old.serial + 1, old.nonce, old.addresses, (), likes
            )
        self._wake(member)

    def set_awake(self, member: Member, awake: bool) -> None:
        """Open or shut the lid. A daemon that wakes announces itself, and shuts without a word."""
        woke, member.up = awake and not member.up, awake
        if woke:
            member.peer.wake_after(0)  # the virtual clock has gone on, so it missed nothing
            self._send(member, member.peer.announce())
            self._wake(member)

    def after(self, seconds: float, action: Callable[..., None], *arguments: Any) -> None:
        """Have something happen during a later `run`."""
        heapq.heappush(self._events, (self.now + seconds, next(self._order), action, arguments))

    def up(self) -> list[Member]:
        return [member for member in self.members.values() if member.up]

    def run(self, seconds: float, progress: Callable[[float], None] | None = None) -> None:
        """Unless peers slow down, a second is a round."""
        start, events = self.now, self._events
        with no_collections():
            for step in range(1, 101):
                end = start + seconds * step / 100
                while events and events[0][0] <= end:
                    self.now, _, action, arguments = heapq.heappop(events)
                    action(*arguments)
                self.now = end
                if progress:
                    progress(step / 100)

    def poll(self, member: Member, voters: int | None = None, radius: float | None = None) -> Poll:
        """Drive one poll to its end, on a clock of its own: the swarm stands still meanwhile."""
        peer, clock = member.peer, self.now
        poll = Poll(peer, clock, voters, radius)
        ends: list[tuple[float, int, Request, Letter | None]] = []
        while True:
            for request in poll.advance(clock):
                answer, took = self._exchange(member, request), self._delay() + self._delay()
                if not answer or took > limits.EXCHANGE_SECONDS:
                    answer, took = None, limits.EXCHANGE_SECONDS
                heapq.heappush(ends, (clock + took, next(self._order), request, answer))
            if poll.is_over:
                break
            if not ends or ends[0][0] > poll.wake_at:
                clock = poll.wake_at
                continue
            clock, _, request, answer = heapq.heappop(ends)
            self._end(member, request, answer)
            if answer:
                poll.answered(self.now, *answer)
            else:
                poll.failed(request.to.id)
        for *_, request, answer in sorted(ends):
            self._end(member, request, answer)
        return poll

    def recommend(self, member: Member, poll: Poll, rank: str = "ridge") -> list[Recommendation]:
        return recommend(poll.ballots, History(member.ratings), 10, rank)

    def _anyone_up(self) -> Member | None:
        if self._roll and (member := self._random.choice(self._roll)).up:
            return member
        return self._random.choice(self.up() or [None])

    def _set_timer(self, member: Member) -> None:
        timer, pause = self._timers[member] = next(self._order), member.peer.pace.pause
        self.after(self._random.expovariate(1 / pause), self._round, member, timer)

    def _round(self, member: Member, timer: int) -> None:
        if self._timers[member][0] != timer:
            return
        if member.up and self._random.random() < self.conditions.churn:
            member.up = False
            self.after(self._random.expovariate(1 / self.conditions.absence), self._return, member)
        if member.up:
            peer, inviter = member.peer, member.inviter
            alone = not (member.joined and peer.table)
            if inviter and alone and self._connected(member, inviter):
                member.joined = True
                peer.introduce(self.now, [Entry(inviter.record, 0, bytes(len(peer.profile)), 0)])
            self._send(member, peer.round(self.now) + peer.follow_ups())
        self._set_timer(member)

    def _send(self, member: Member, requests: list[Request]) -> None:
        for request in requests:
            self.exchanges += 1
            deadline = self.now + limits.EXCHANGE_SECONDS
            self.after(self._delay(), self._arrive, member, request, deadline)

    def _spell(self, member: Member, *, awake: bool) -> None:
        self.set_awake(member, awake)
        share = self.conditions.awake
        mean = SPELL if awake else SPELL * (1 - share) / share
        self.after(
            self._random.expovariate(1 / mean), partial(self._spell, member, awake=not awake)
        )

    def _return(self, member: Member) -> None:
        member.up = True

    def _arrive(self, asker: Member, request: Request, deadline: float) -> None:
        answer = self._exchange(asker, request)
        self._wake(self.members[request.to.id])
        back = self._delay()
        if answer and self.now + back <= deadline:
            self.after(back, self._end, asker, request, answer)
        else:
            self.after(max(0, deadline - self.now), self._end, asker, request, None)

    def _end(self, asker: Member, request: Request, answer: Letter | None) -> None:
        if not asker.up:
            return
        if answer:
            asker.peer.receive(self.now, request, *answer)
        else:
            asker.peer.fail(self.now, request)
        self._wake(asker)

    def _wake(self, member: Member) -> None:
        """Do what a daemon does after each event: follow it up, and cut a long pause short."""
        if member.up and (follow_ups := member.peer.follow_ups()):
            self._send(member, follow_ups)
        if member.peer.pace.pause < self._timers[member][1]:
            self._set_timer(member)

    def _exchange(self, asker: Member, request: Request) -> Letter | None:
        other = self.members[request.to.id]
        if not (question := self._carry(asker, other, request.message)):
            asker.unanswered += asker.up
            return None
        return self._carry(other, asker, other.peer.answer(self.now, *question))

    def _carry(self, sender: Member, recipient: Member, message: Message) -> Letter | None:
        if not self._connected(sender, recipient) or self._random.random() < self.conditions.loss:
            return None
        record = sender.record
        if sender.lie:
            record, message = sender.lie(sender, recipient, message)
        elif not self.conditions.wire:
            return record, message
        packed = pack(self._codec.encode(message))
        for member in (sender, recipient):
            member.traffic += len(packed)
            member.messages += 1
        try:
            return record, self._codec.decode(unpack(packed), local=False)
        except PeerError:
            return None

    def _connected(self, one: Member, other: Member) -> bool:
        return one.up and other.up and one.side == other.side

    def _delay(self) -> float:
        return self.conditions.delay * (0.5 + self._random.random())
