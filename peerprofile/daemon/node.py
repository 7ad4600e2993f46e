"""A `Peer` on a real network, in one swarm: its rounds, its answers and its polls."""

import asyncio
import time
from collections import deque
from contextlib import suppress
from random import Random

from peerprofile import limits
from peerprofile.daemon.membership import Membership
from peerprofile.net.discovery.bootstrap import Bootstrap
from peerprofile.net.envelopes import Greeting, Sealer
from peerprofile.net.http.client import ExchangeError
from peerprofile.net.nat.traversal import NatTraversal
from peerprofile.net.tasks import Tasks
from peerprofile.net.transport import Site, Transport
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.messages import Entry, Message, Ping, Request
from peerprofile.protocol.pace import Pace
from peerprofile.protocol.peer import Peer
from peerprofile.protocol.poll import Poll
from peerprofile.protocol.records import PeerRecord
from peerprofile.protocol.swarm import SwarmSettings
from peerprofile.taste.items import Item

# Rounds whose drift is kept for the web page's plot.
_DRIFTS = 120
# A round waits this long for its exchanges, so that rounds slow down on a busy machine.
_ROUND_PATIENCE = 1.0
_GOODBYE_SECONDS = 0.5


class Node:
    def __init__(self, membership: Membership, sealer: Sealer, site: Site, pace: Pace) -> None:
        self.membership = membership
        self.transport = Transport(sealer, site)
        self._random = Random()
        self.peer = Peer(sealer.record.id, membership.swarm, self._random, pace)
        self.bootstrap = Bootstrap(membership.seeds, self.transport.client, self._greeted)
        self.drifts = deque[float](maxlen=_DRIFTS)
        self.tasks = Tasks()
        # The swarm's real settings, if we had only guessed them and guessed wrong.
        self.told_settings: SwarmSettings | None = None
        self.settings_differ = asyncio.Event()
        self._company = asyncio.Event()
        self._nat = NatTraversal(self.transport, self.members)
        self._exchanges = Tasks()
        self._woken = asyncio.Event()
        self._pause = pace.pause
        self.transport.server.answer = self._answer

    def members(self) -> list[PeerRecord]:
        return [known.record for known in self.peer.table.peers.values()]

    async def in_company(self) -> None:
        """Wait until a peer is known, if only as silent."""
        while not self.peer.table and not self.peer.detector.silent:
            self._company.clear()
            await self._company.wait()

    def share(self, likes: list[Item]) -> None:
        self.peer.share(time.monotonic(), likes)
        self.transport.sealer.publish_likes(self.peer.likes)

    def block(self, peers: frozenset[bytes]) -> None:
        self.peer.block(time.monotonic(), peers)
        self.transport.server.blocked = peers
        for peer in peers:
            self.transport.relay.detach(peer)

    def start(self) -> None:
        quickest = self.peer.pace.quickest
        self.tasks.start(self._run_rounds())
        self.tasks.start(self.bootstrap.run(quickest, lambda: not self.peer.table))
        self.tasks.start(self._nat.run(quickest))

    async def stop(self) -> None:
        await self.tasks.close()
        await self._exchanges.close()
        await self.transport.http_server.close()
        with suppress(TimeoutError):
            async with asyncio.timeout(_GOODBYE_SECONDS):
                goodbyes = map(self.transport.client.exchange, self.peer.leave())
                await asyncio.gather(*goodbyes, return_exceptions=True)

    async def round(self, patience: float | None = None) -> None:
        room = max(0, limits.EXCHANGES_AT_ONCE - len(self._exchanges))
        requests = self.peer.round(time.monotonic())[:room]
        self.drifts.append(self.peer.pace.drift)
        if exchanges := [self._exchanges.start(self.exchange(request)) for request in requests]:
            await asyncio.wait(exchanges, timeout=patience)

    async def exchange(self, request: Request) -> Message | None:
        try:
            sender, answer = await self.transport.client.exchange(request)
        except ExchangeError as error:
            if not error.alive:
                self.peer.fail(time.monotonic(), request)
            return None
        if sender.id in self.peer.blocked:
            return None
        self.peer.receive(time.monotonic(), request, sender, answer)
        self._heard(answer)
        return answer

    async def poll(self, voters: int | None, radius: float | None, deadline: float) -> Poll:
        poll, tasks, done = Poll(self.peer, voters, radius), Tasks(), asyncio.Event()
        waiting = 0

        async def vote(request: Request) -> None:
            nonlocal waiting
            answer = await self.exchange(request)
            if not (answer and poll.count(request.to.id, answer)):
                ask(1)
            waiting -= 1
            if not (waiting and poll.missing):
                done.set()

        def ask(count: int) -> None:
            nonlocal waiting
            for request in poll.ask(count):
                waiting += 1
                tasks.start(vote(request))

        try:
            for _ in range(limits.POLL_WAVES):
                ask(poll.missing)
                # A little early, to leave time for ranking.
                with suppress(TimeoutError):
                    if waiting:
                        await asyncio.wait_for(done.wait(), 0.9 * deadline / limits.POLL_WAVES)
                    break
        finally:
            await tasks.close()
        return poll

    def wake(self) -> None:
        """Cut the pause short if the peer has sped up."""
        if self.peer.pace.pause < self._pause:
            self._woken.set()

    async def _run_rounds(self) -> None:
        while True:
            started = time.monotonic()
            # As a task, so that a fault in one round is logged and does not end them all.
            await asyncio.wait([self.tasks.start(self.round(_ROUND_PATIENCE))])
            self._pause = self.peer.pace.pause
            self._woken.clear()
            left = started + self._pause * self._random.uniform(0.75, 1.25) - time.monotonic()
            with suppress(TimeoutError):
                async with asyncio.timeout(max(left, 0.001)):
                    await self._woken.wait()

    def _answer(self, sender: PeerRecord, message: Message) -> Message:
        answer = self.peer.answer(time.monotonic(), sender, message)
        self._heard(message)
        return answer

    def _heard(self, message: Message) -> None:
        self._company.set()
        self.wake()
        for entry in getattr(message, "entries", ()):
            if entry.record.id == self.peer.id:
                self.transport.server.watch_for_twin(entry.record, firsthand=False)

    def _greeted(self, address: Address, greeting: Greeting) -> str:
        record, peer = greeting.record, self.peer
        if record.id == peer.id:
            self.transport.server.watch_for_twin(record)
            return "self"
        if greeting.swarm != peer.swarm:
            if not self.membership.confirmed:
                self.told_settings = greeting.swarm
                self.settings_differ.set()
            return "settings"
        if record.loopback and not self.transport.advertiser.is_local(address.host):
            return "invalid"
        if record.id not in peer.blocked and record.id not in peer.table.peers:
            peer.introduce(time.monotonic(), [Entry(record, 0, bytes(len(peer.profile)), 0)])
            peer.pace.wake()
            self.wake()
            self._exchanges.start(self.exchange(Request(record, Ping(peer.profile))))
        return "answered"
