"""A swarm of the daemon's own `Peer`s on a virtual clock and a faulty network.

A peer is handed its own shared likes, one member to join through, and messages. One seed gives
one result.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import count
from random import Random
from typing import Any

from nacl.signing import SigningKey

from peerprofile import limits
from peerprofile.lab.sim.clock import TICKS_A_SECOND, Clock
from peerprofile.lab.sim.member import Letter, Member
from peerprofile.lab.sim.memory import no_collections, use_huge_pages
from peerprofile.lab.sim.network import TIMER, WORLD, Conditions, Network, World
from peerprofile.lab.sim.polling import Polling
from peerprofile.lab.sim.shards import ALONE, Shard
from peerprofile.protocol.absentee.ballot import read_ballot
from peerprofile.protocol.absentee.carrier import Keeping
from peerprofile.protocol.absentee.signer import Wishes
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.codec import Codec
from peerprofile.protocol.messages import Entry, Message, Request
from peerprofile.protocol.pace import Pace
from peerprofile.protocol.peer import Peer
from peerprofile.protocol.poll import Poll
from peerprofile.protocol.records import sign_record
from peerprofile.protocol.swarm import SwarmSettings
from peerprofile.recommender.history import History
from peerprofile.recommender.ranking import Recommendation, recommend
from peerprofile.taste.ratings import Rating
from peerprofile.taste.sharing import Sharing

# The mean seconds of a spell awake. Spells asleep are as long as `Conditions.awake` needs.
SPELL = 30
# The date at which every simulation starts: the first of January 2027.
_START = 1_798_761_600
# Rounds start on the nearest tenth of a second, so that a tick holds many events of each kind.
_ROUND_TICKS = TICKS_A_SECOND // 10
# The peers' memory has grown by a few megabytes after about this many exchanges.
_EXCHANGES_BETWEEN_HINTS = 5000


class Simulator:
    """Drives the peers as their daemons would: all of them, or those that its shard holds."""

    def __init__(
        self,
        seed: int = 0,
        conditions: Conditions | None = None,
        swarm: SwarmSettings | None = None,
        shard: Shard = ALONE,
    ) -> None:
        self.conditions = conditions or Conditions()
        self.swarm = swarm or SwarmSettings()
        self.shard = shard
        self.clock = Clock()
        self._world = World(self.conditions, Codec(self.swarm), shard)
        self._network = Network(self._world, self.clock, self._answer, self._ended)
        self.members = self._world.by_id
        self.exchanges = 0  # that this shard's members asked for
        self._random = Random(seed)  # every shard draws the same from it
        self._swarm_key = self._random.randbytes(32)
        self._read_ballot = cache(read_ballot)
        self._next_hint = _EXCHANGES_BETWEEN_HINTS
        self._timer_numbers = count()
        self._timers: dict[Member, tuple[int, float]] = {}  # each with the pause that it was set by

    @property
    def now(self) -> float:
        return self.clock.now

    def join(self, user: str, ratings: Sequence[Rating]) -> Member:
        """A newcomer, invited by any member that is up."""
        random, number, clock = Random(self._random.random()), len(self.members), self.clock
        key, nonce = SigningKey(random.randbytes(32)), random.randbytes(12)
        keeping = Keeping(key, self._swarm_key, lambda: _START + clock.now, read=self._read_ballot)
        peer = Peer(keeping, self.swarm, random, Pace(1, self.conditions.slowest_round))
        peer.wish(Wishes(signing=True))
        sharing = Sharing(random.randbytes(32), self._swarm_key)
        peer.share(self.now, sharing.likes(ratings))
        record = sign_record(key, 1, nonce, [Address(f"peer-{number}.test", 7700)], (), peer.likes)
        inviter, chance = self._anyone_up(), Random(random.random())
        member = Member(number, user, peer, key, record, ratings, sharing, inviter, chance)
        self._world.add(member)
        if self.holds(member):
            self._set_timer(member)
        if self.conditions.awake < 1:
            self._spell(member, awake=self._random.random() < self.conditions.awake)
        if self.conditions.churn:
            self._leave_later(member)
        return member

    def acquaint(self) -> None:
        """Give each member the others' addresses, as many as a daemon remembers between runs."""
        members, blank = self._world.members, bytes(self.swarm.dimensions)
        for member in members:
            others = self._random.sample(members, min(len(members), limits.REMEMBERED_PEERS))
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
        if self.holds(member):
            self._follow_up(member)

    def set_awake(self, member: Member, awake: bool) -> None:
        """Open or shut the lid. A daemon that wakes announces itself, and shuts without a word."""
        woke, member.up = awake and not member.up, awake
        if woke and self.holds(member):
            member.peer.wake_after(0)  # the virtual clock has gone on, so it missed nothing
            self._send(member, member.peer.announce())
            self._follow_up(member)

    def after(self, seconds: float, action: Callable[..., None], *arguments: Any) -> None:
        """Have something happen during a later `run`."""
        self.clock.at(self.clock.tick_after(seconds), (WORLD,), action, *arguments)

    def up(self) -> list[Member]:
        return [member for member in self.members.values() if member.up]

    def holds(self, member: Member) -> bool:
        """Whether the member's peer runs in this shard. Here, any other stays as it joined."""
        return self.shard.holds(member.number)

    def held(self) -> list[Member]:
        return list(filter(self.holds, self.members.values()))

    def run(self, seconds: float, progress: Callable[[float], None] | None = None) -> None:
        """Unless peers slow down, a second is a round."""
        start = self.now
        with no_collections():
            for step in range(1, 101):
                self._network.run_until(end := round(start + seconds * step / 100, 6))
                self.clock.now = end
                if self.exchanges >= self._next_hint:
                    self._next_hint = self.exchanges + _EXCHANGES_BETWEEN_HINTS
                    use_huge_pages()
                if progress:
                    progress(step / 100)

    def poll(self, member: Member, voters: int | None = None, radius: float | None = None) -> Poll:
        """One finished poll. The swarm stands still meanwhile."""
        return self.polls([member], voters, radius)[member]

    def polls(
        self, askers: Sequence[Member], voters: int | None = None, radius: float | None = None
    ) -> dict[Member, Poll]:
        """These members poll at the same time. Gives the polls of those that this shard holds."""
        polls = {m: Poll(m.peer, self.now, voters, radius) for m in askers if self.holds(m)}
        Polling(self._world, self.now, polls).run()
        for asker in polls:
            self._follow_up(asker)
        return polls

    def recommend(self, member: Member, poll: Poll, rank: str = "ridge") -> list[Recommendation]:
        return recommend(poll.ballots, History(member.ratings), 10, rank)

    def _anyone_up(self) -> Member | None:
        if self.members and (member := self._random.choice(self._world.members)).up:
            return member
        return self._random.choice(self.up() or [None])

    def _spell(self, member: Member, *, awake: bool) -> None:
        self.set_awake(member, awake)
        share = self.conditions.awake
        mean = SPELL if awake else SPELL * (1 - share) / share
        self.after(
            self._random.expovariate(1 / mean), partial(self._spell, member, awake=not awake)
        )

    def _leave_later(self, member: Member) -> None:
        self.after(self._random.expovariate(self.conditions.churn), self._leave, member)

    def _leave(self, member: Member) -> None:
        if member.up:
            member.up = False
            self.after(self._random.expovariate(1 / self.conditions.absence), self._return, member)
        self._leave_later(member)

    def _return(self, member: Member) -> None:
        member.up = True

    def _set_timer(self, member: Member) -> None:
        timer, pause = self._timers[member] = next(self._timer_numbers), member.peer.pace.pause
        due = self.clock.tick_after(member.chance.expovariate(1 / pause))
        tick = max(round(due / _ROUND_TICKS) * _ROUND_TICKS, self.clock.tick_after(0))
        self.clock.at(tick, (TIMER, member.number), self._round, member, timer)

    def _round(self, member: Member, timer: int) -> None:
        if self._timers[member][0] != timer:
            return
        if member.up:
            peer, inviter = member.peer, member.inviter
            alone = not (member.joined and peer.table)
            if alone and inviter and inviter.up and inviter.side == member.side:
                member.joined = True
                peer.join_through(self.now, inviter.record)
            self._send(member, peer.round(self.now) + peer.follow_ups())
        self._set_timer(member)

    def _send(self, member: Member, requests: list[Request]) -> None:
        self.exchanges += len(requests)
        for request in requests:
            self._network.send(member, request)

    def _answer(self, member: Member, question: Letter) -> Message:
        answer = member.peer.answer(self.clock.now, *question)
        self._follow_up(member)
        return answer

    def _ended(self, asker: Member, request: Request, answer: Letter | None) -> None:
        if not asker.up:
            return
        if answer:
            asker.peer.receive(self.clock.now, request, *answer)
        else:
            asker.peer.fail(self.clock.now, request)
        self._follow_up(asker)

    def _follow_up(self, member: Member) -> None:
        """Do what a daemon does after each event: follow it up, and cut a long pause short."""
        if member.up and (follow_ups := member.peer.follow_ups()):
            self._send(member, follow_ups)
        if member.peer.pace.pause < self._timers[member][1]:
            self._set_timer(member)
