"""The simulated network, which delays and loses messages, and carries them between shards.

An event changes only one member's peer, and no message arrives within the events that sent it.
So shards need meet only between ticks, and a result does not depend on how many there are.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from peerprofile import limits
from peerprofile.errors import PeerError
from peerprofile.lab.sim.clock import TICKS_A_SECOND, Clock, Order
from peerprofile.lab.sim.member import Letter, Member
from peerprofile.lab.sim.parcels import Parcels
from peerprofile.lab.sim.shards import Shard
from peerprofile.protocol.codec import Codec, pack, unpack
from peerprofile.protocol.messages import Message, Request

# The order of a tick's events. Within these, messages go kind by kind, since the processor is
# quicker at code that it has just run.
WORLD, REQUEST, ANSWER, TIMER = range(4)


@dataclass
class Conditions:
    """What the simulated network and machines are like."""

    loss: float = 0  # the chance that a request is lost, and again for its answer
    delay: float = 0.02  # mean seconds, one way
    churn: float = 0  # the chance that a peer leaves in a second, without a word
    absence: float = 20  # mean seconds before it returns
    awake: float = 1  # the share of the time that a peer is awake, in spells
    slowest_round: float = 1  # the quickest takes a second, so by default nobody slows down
    wire: bool = False  # encode and decode each message, which checks it and counts its bytes


@dataclass
class World:
    """Every shard knows all the members, and who is up. It runs only the peers that it holds."""

    conditions: Conditions
    codec: Codec
    shard: Shard
    members: list[Member] = field(default_factory=list)
    by_id: dict[bytes, Member] = field(default_factory=dict)
    parcels: Parcels = field(default_factory=Parcels)

    def add(self, member: Member) -> None:
        self.members.append(member)
        self.by_id[member.record.id] = member
        self.parcels.note_common(member.record, member.peer.links.fingerprint, member.peer.ballot)


class Network:
    """Takes each request to its recipient's `answer`, and the outcome back to `ended`."""

    def __init__(
        self,
        world: World,
        clock: Clock,
        answer: Callable[[Member, Letter], Message],
        ended: Callable[[Member, Request, Letter | None], None],
    ) -> None:
        self._world, self._clock = world, clock
        self._answer, self._ended = answer, ended
        self._tickets = count()
        self._awaited: dict[int, Request] = {}  # by ticket
        self._actions: dict[object, Callable[..., None]] = {
            REQUEST: self._arrive,
            ANSWER: self._return,
        }
        # For each other shard, the ticks, orders and arguments of its events.
        self._outboxes: list[list[tuple[int, Order, tuple[Any, ...]]]] = [
            [] for _ in range(world.shard.count)
        ]

    def send(self, asker: Member, request: Request) -> None:
        self._awaited[ticket := next(self._tickets)] = request
        to, message = self._world.by_id[request.to.id].number, request.message
        deadline = self._clock.tick_after(limits.EXCHANGE_SECONDS)
        order = REQUEST, type(message).__name__, asker.number, ticket
        arguments = asker.number, ticket, to, (asker.record, message), deadline
        self._post(to, self._arrival(asker), order, arguments)

    def run_until(self, end: float) -> None:
        """Run the clock up to a time, or until nothing is left to happen."""
        while (tick := self._next_tick()) < math.inf and tick / TICKS_A_SECOND <= end:
            self._clock.strike(tick)

    def _arrive(self, asking: int, ticket: int, to: int, letter: Letter, deadline: int) -> None:
        asker, other = self._world.members[asking], self._world.members[to]
        answer = None
        reached = other.up and other.side == asker.side and not self._is_lost(other)
        if reached and (question := self._carry(asker, other, letter)):
            reply = other.record, self._answer(other, question)
            answer = None if self._is_lost(other) else self._carry(other, asker, reply)
        else:
            asker.unanswered += 1
        if not answer or (tick := self._arrival(other)) > deadline:
            answer, tick = None, max(deadline, self._clock.tick_after(0))
        order = ANSWER, type(letter[1]).__name__, asking, ticket
        self._post(asking, tick, order, (asking, ticket, answer))

    def _return(self, asking: int, ticket: int, answer: Letter | None) -> None:
        self._ended(self._world.members[asking], self._awaited.pop(ticket), answer)

    def _carry(self, sender: Member, recipient: Member, letter: Letter) -> Letter | None:
        if not (sender.lie or self._world.conditions.wire):
            return letter
        record, message = sender.lie(sender, recipient, letter[1]) if sender.lie else letter
        codec = self._world.codec
        packed = pack(codec.encode(message))
        for member in (sender, recipient):
            member.traffic += len(packed)
            member.messages += 1
        try:
            return record, codec.decode(unpack(packed), local=False)
        except PeerError:
            return None

    def _is_lost(self, at: Member) -> bool:
        loss = self._world.conditions.loss
        return loss > 0 and at.chance.random() < loss

    def _arrival(self, sender: Member) -> int:
        return self._clock.tick_after(self._world.conditions.delay * (0.5 + sender.chance.random()))

    def _post(self, member: int, tick: int, order: Order, arguments: tuple[Any, ...]) -> None:
        shard = self._world.shard
        if (holder := member % shard.count) == shard.number:
            self._clock.at(tick, order, self._actions[order[0]], *arguments)
        else:
            self._outboxes[holder].append((tick, order, arguments))

    def _next_tick(self) -> float:
        """Swap messages with the other shards, and agree on the next tick that any has."""
        shard, parcels, clock = self._world.shard, self._world.parcels, self._clock
        if shard.count == 1:
            return clock.next_tick
        earliest = min([clock.next_tick, *(tick for box in self._outboxes for tick, _, _ in box)])
        sent = [parcels.pack((earliest, outbox)) for outbox in self._outboxes]
        self._outboxes = [[] for _ in sent]
        for theirs, events in map(parcels.unpack, shard.swap(sent)):
            earliest = min(earliest, theirs)
            for tick, order, arguments in events:
                clock.at(tick, order, self._actions[order[0]], *arguments)
        return earliest
