"""Driving simulated polls to their ends, on a clock of their own: the swarm stands still."""

import math
from collections.abc import Mapping

from peerprofile.lab.sim.clock import Clock
from peerprofile.lab.sim.member import Letter, Member
from peerprofile.lab.sim.network import TIMER, Network, World
from peerprofile.protocol.messages import Message, Request
from peerprofile.protocol.poll import Poll


class Polling:
    """Some members' polls, which run at the same time. An asker need not be up."""

    def __init__(self, world: World, now: float, polls: Mapping[Member, Poll]) -> None:
        self._now, self._polls = now, polls
        self._clock = Clock(now)
        self._network = Network(world, self._clock, self._answer, self._ended)

    def run(self) -> None:
        for asker in self._polls:
            self._advance(asker, self._now)
        self._network.run_until(math.inf)

    def _advance(self, asker: Member, now: float) -> None:
        if (poll := self._polls[asker]).is_over:
            return
        alarm = poll.wake_at
        for request in poll.advance(now):
            self._network.send(asker, request)
        if poll.wake_at != alarm:
            tick = self._clock.tick_after(poll.wake_at - self._clock.now)
            self._clock.at(tick, (TIMER, asker.number), self._advance, asker, poll.wake_at)

    def _answer(self, voter: Member, question: Letter) -> Message:
        return voter.peer.answer(self._now, *question)

    def _ended(self, asker: Member, request: Request, answer: Letter | None) -> None:
        if answer:
            asker.peer.receive(self._now, request, *answer)
            self._polls[asker].answered(self._now, *answer)
        else:
            asker.peer.fail(self._now, request)
            self._polls[asker].failed(request.to.id)
        self._advance(asker, self._clock.now)
