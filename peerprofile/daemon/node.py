"""A `Peer` on a real network, in one swarm: its rounds, its answers and its polls."""

import asyncio
import socket
import time
from collections import deque
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from random import Random
from typing import NamedTuple

from nacl.signing import SigningKey

from peerprofile import limits
from peerprofile.daemon import members
from peerprofile.daemon.config.membership import Membership
from peerprofile.daemon.state.ballot_keeping import BallotKeeper
from peerprofile.errors import PeerprofileError
from peerprofile.net import keys
from peerprofile.net.discovery.bootstrap import OUTCOMES, Bootstrap
from peerprofile.net.envelopes import Greeting, Sealer
from peerprofile.net.http.client import ExchangeError
from peerprofile.net.nat.traversal import NatTraversal
from peerprofile.net.server import Handlers
from peerprofile.net.tasks import Tasks
from peerprofile.net.transport import Site, Transport
from peerprofile.protocol.absentee.carrier import Keeping
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.messages import Digest, Message, Request
from peerprofile.protocol.pace import Pace
from peerprofile.protocol.peer import Peer
from peerprofile.protocol.poll import Poll
from peerprofile.protocol.records import PeerRecord
from peerprofile.protocol.swarm import SwarmSettings
from peerprofile.recommender.advice import WRONG_CLOCK
from peerprofile.recommender.turnout import Company, Turnout
from peerprofile.store.ballots import BallotFiles
from peerprofile.taste.items import Item

# Rounds whose drift is kept for the web page's plot.
_DRIFTS = 120
# A round waits this long for its exchanges, so that rounds slow down on a busy machine.
_ROUND_PATIENCE = 1.0
_GOODBYE_SECONDS = 0.5
_FIRST_CONTACT_SECONDS = 3
# Records that a killed daemon may have published since it last saved.
_UNSAVED_RECORDS = 1000


class Withdrawal(NamedTuple):
    """What came of withdrawing our ballot from a swarm. Its fields are JSON."""

    took: int  # members that took the withdrawal
    asked: int
    expires: int  # Unix time until which a copy that it does not reach may count

    def __str__(self) -> str:
        until = time.strftime("%Y-%m-%d", time.localtime(self.expires))
        if not self.took:
            return f"Nobody took your withdrawal, so your old ballot lasts until {until}."
        return (
            f"Your ballot is withdrawn from the old swarm: {self.took} of {self.asked} known "
            f"member{'s' * (self.asked != 1)} took that, and will pass it on. A copy that it does "
            f"not reach lasts until {until}."
        )


class Node:
    """Drives a `Peer` with the real clock, and carries its messages over a `Transport`.

    `catch_up` is awaited before each round and each answer, to bring in the person's commands.
    """

    def __init__(
        self,
        membership: Membership,
        key: bytes,
        saved_serial: int,
        site: Site,
        pace: Pace,
        files: BallotFiles,
        catch_up: Callable[[], Awaitable[None]],
    ) -> None:
        self.membership = membership
        self._catch_up = catch_up
        # The clock only helps a folder restored from a backup to outrun its own later records.
        serial = max(saved_serial + _UNSAVED_RECORDS, int(time.time()))
        sealer = Sealer(key, membership.secret, membership.swarm, serial)
        self._random = Random()
        self._site = site
        swarm_id = keys.swarm_id(membership.secret)
        keeping = Keeping(SigningKey(key), swarm_id, time.time, self._refused, self._restored)
        self.peer = Peer(keeping, membership.swarm, self._random, pace)
        self.keeper = BallotKeeper(self.peer.carrier, files)
        handlers = Handlers(catch_up, lambda id: id in self.peer.trust.blocked, self._answer)
        self.transport = Transport(sealer, site, handlers)
        self.bootstrap = Bootstrap(membership.seeds, self.transport.client, self._greeted)
        self.drifts = deque[float](maxlen=_DRIFTS)
        self.tasks = Tasks()
        # The swarm's real settings, if we had only guessed them and guessed wrong.
        self.told_settings: SwarmSettings | None = None
        self.settings_differ = asyncio.Event()
        self._company = asyncio.Event()
        self.nat = NatTraversal(self.transport, self.members, self._announce, self._reconnect)
        self._exchanges = Tasks()
        self._votes = Tasks()
        self._stopped = False
        self._woken = asyncio.Event()
        self._pause = pace.pause

    def members(self) -> list[PeerRecord]:
        return [known.record for known in self.peer.table.peers.values()]

    def invite_addresses(self) -> list[Address]:
        """Ours, and two other members', so that an invite works while this peer is off."""
        advertiser = self.transport.advertiser
        ours = [*advertiser.relays] or advertiser.for_invite()
        on_loopback = any(address.scope == "loopback" for address in ours)
        # By id, so that the invite changes as little as it can.
        known = sorted(self.members(), key=lambda member: member.id)
        dialable = [m for m in known if m.addresses and not m.relays]
        others = [m.addresses[0] for m in dialable if on_loopback or not m.loopback]
        return list(dict.fromkeys(ours + others[:2]))

    async def in_company(self) -> None:
        """Wait until a peer is known, if only as silent."""
        while not self.peer.table and not self.peer.detector.silent:
            self._company.clear()
            await self._company.wait()

    def share(self, likes: list[Item]) -> None:
        self.peer.share(time.monotonic(), likes)
        self.transport.sealer.publish_likes(self.peer.likes)
        self._wake()

    def block(self, peers: frozenset[bytes]) -> None:
        self.peer.block(time.monotonic(), peers)
        for peer in peers:
            self.transport.relay.detach(peer)

    async def open(self, listener: socket.socket) -> None:
        """Begin to answer, and give the seeds a moment to answer us."""
        await self.transport.server.http.serve(listener)
        with suppress(TimeoutError):
            async with asyncio.timeout(_FIRST_CONTACT_SECONDS):
                await self.bootstrap.try_all()

    def refuse_wrong_seeds(self, remembered: Membership | None) -> None:
        """A seed that is down may come up, but new ones that turn us away show a mistake."""
        stayed = remembered and self.membership.is_same_swarm(remembered)
        known = remembered.seeds if remembered and stayed else ()
        fresh = {seed: what for seed, what in self.bootstrap.outcomes.items() if seed not in known}
        if {"answered", "self"}.isdisjoint(fresh.values()):
            for seed, outcome in fresh.items():
                if outcome in ("refused", "invalid", "settings"):
                    raise PeerprofileError(f"Cannot join {seed}. {OUTCOMES[outcome]}")

    def start(self) -> None:
        quickest = self.peer.pace.quickest
        self.tasks.supervise(self._run_rounds)
        self.tasks.supervise(partial(self.bootstrap.run, quickest, lambda: not self.peer.table))
        self.tasks.supervise(partial(self.nat.run, quickest))

    async def stop(self) -> None:
        self._stopped = True
        await self.tasks.close()
        await self._exchanges.close()
        await self._votes.close()
        await self.transport.server.http.close()
        with suppress(TimeoutError):
            async with asyncio.timeout(_GOODBYE_SECONDS):
                goodbyes = map(self.transport.client.exchange, self.peer.leave())
                await asyncio.gather(*goodbyes, return_exceptions=True)

    async def withdraw(self) -> Withdrawal | None:
        """Take our ballot back from every member that answers. None if we have signed none."""
        signer = self.peer.carrier.signer
        if not (last := signer.last):
            return None
        requests = self.peer.withdraw()
        answers = await asyncio.gather(*map(self.exchange, requests))
        held = [a[1].stamps for a in answers if a and isinstance(a[1], Digest)]
        return Withdrawal(held.count(signer.highest), len(requests), last.expires)

    def follow_up(self) -> None:
        """Send what should not wait for the next round, and save any new ballots."""
        for request in self.peer.follow_ups():
            if not self._stopped and len(self._exchanges) < limits.EXCHANGES_AT_ONCE:
                self._exchanges.start(self.exchange(request))
        self.keeper.notice()

    async def round(self, patience: float | None = None) -> None:
        await self._catch_up()
        room = max(0, limits.EXCHANGES_AT_ONCE - len(self._exchanges))
        requests = self.peer.round(time.monotonic())[:room]
        self.follow_up()
        if self.peer.carrier.calendar.is_wrong:
            self._site.notices.post("clock", WRONG_CLOCK)
        else:
            self._site.notices.withdraw("clock")
        self.drifts.append(self.peer.pace.drift)
        if exchanges := [self._exchanges.start(self.exchange(request)) for request in requests]:
            await asyncio.wait(exchanges, timeout=patience)

    async def exchange(self, request: Request) -> tuple[PeerRecord, Message] | None:
        """Send a request, and tell the peer how it ended. Gives the answer with its sender."""
        try:
            sender, answer = await self.transport.client.exchange(request)
        except ExchangeError as error:
            if not error.alive:
                self.peer.fail(time.monotonic(), request)
            return None
        if sender.id in self.peer.trust.blocked:
            return None
        self.peer.receive(time.monotonic(), request, sender, answer)
        self._heard(answer)
        return sender, answer

    async def poll(self, voters: int | None, radius: float | None, deadline: float) -> Turnout:
        poll, news = Poll(self.peer, time.monotonic(), voters, radius, deadline), asyncio.Event()

        async def ask(request: Request) -> None:
            if answer := await self.exchange(request):
                poll.answered(time.monotonic(), *answer)
            else:
                poll.failed(request.to.id)
            news.set()

        while True:
            # These outlive the poll, so that a voter that hangs times out and earns its strike.
            for request in poll.advance(time.monotonic()):
                self._votes.start(ask(request))
            if poll.is_over:
                return self._turnout(poll)
            news.clear()
            with suppress(TimeoutError):
                async with asyncio.timeout(max(poll.wake_at - time.monotonic(), 0.001)):
                    await news.wait()

    def _turnout(self, poll: Poll) -> Turnout:
        heard_of = self.peer.detector.silent or self.bootstrap.outcomes
        company: Company = "present" if self.peer.table else "silent" if heard_of else "none"
        return members.turnout(self.peer, poll, company)

    def _wake(self) -> None:
        """Cut the pause short if the peer has sped up."""
        if self.peer.pace.pause < self._pause:
            self._woken.set()

    def _announce(self) -> None:
        """Our record has new addresses, which a settled peer would take minutes to spread."""
        room = max(0, limits.EXCHANGES_AT_ONCE - len(self._exchanges))
        for request in self.peer.announce()[:room]:
            self._exchanges.start(self.exchange(request))

    def _reconnect(self, missed: float) -> None:
        self.peer.wake_after(missed)
        self._woken.set()
        self._announce()
        self.tasks.start(self.bootstrap.try_all())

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
        self.follow_up()
        self._wake()
        for entry in getattr(message, "entries", ()):
            if entry.record.id == self.peer.id:
                self.transport.server.watch_for_twin(entry.record, firsthand=False)

    def _refused(self, cause: str) -> None:
        self._site.counters.refused[cause] += 1

    def _restored(self, withheld: int) -> None:
        text = (
            "A member holds a newer ballot of yours than this folder has, so the folder was "
            "restored from a backup or copied. It may share likes that you have since made "
            "private: check `peerprofile shared`."
        )
        if withheld:
            text += (
                f" Those that the newer ballot lacked ({withheld}) stay out of your absentee "
                "ballot until you run `peerprofile absentee on`."
            )
        self._site.notices.post("restored", text)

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
        if record.id not in peer.trust.blocked and record.id not in peer.table.peers:
            peer.join_through(time.monotonic(), record)
            peer.pace.hurry()
            self._wake()
            self.follow_up()
        return "answered"
