"""NAT traversal: finding out whether others can dial us, and keeping relays while they cannot."""

import asyncio
import base64
import logging
import random
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from aiohttp import ClientWebSocketResponse

from peerprofile.net.http.client import ExchangeError
from peerprofile.net.nat.dialback import ask_to_dial_back
from peerprofile.net.nat.relay import answer_through
from peerprofile.net.tasks import Tasks
from peerprofile.net.transport import Transport
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.records import PeerRecord

_log = logging.getLogger("peerprofile")

RELAYS = 2
# Members asked to dial back. One that fails is enough: the other may share our LAN.
_WITNESSES = 2
# A change of our own addresses is seen at once. This is for changes at the router.
RECHECK_SECONDS = 900


class NatTraversal:
    """Asks members to dial back, and attaches to relays if they cannot."""

    def __init__(self, transport: Transport, members: Callable[[], list[PeerRecord]]) -> None:
        self._transport = transport
        self._advertiser = transport.advertiser
        self._members = members
        self._relays: dict[bytes, tuple[Address, ...]] = {}
        self._holding = Tasks()
        self._sockets: dict[bytes, ClientWebSocketResponse] = {}
        self._relay_lost = asyncio.Event()

    async def run(self, quickest: float) -> None:
        pause = quickest
        try:
            while True:
                self._relay_lost.clear()
                situation = self._situation()
                if not self._members():
                    pause = max(quickest, 0.5)
                elif not (await self._check() and await self._arrange()):
                    pause = min(2 * pause, 30)
                elif self._advertiser.reached or len(self._relays) == RELAYS:
                    pause = RECHECK_SECONDS
                else:  # Two relays are safer than one, so keep looking while a swarm is young.
                    pause = min(max(2 * pause, 5), RECHECK_SECONDS)
                if await self._changes(situation, pause, max(5 * quickest, 1)):
                    pause = quickest
                    await asyncio.sleep(pause)
        finally:
            await self._holding.close()

    def _situation(self) -> object:
        """What a verdict depends on: our addresses, and how far away a witness can be."""
        return self._advertiser.look_again(), min(
            map(self._nearness, self._members()), default=None
        )

    async def _changes(self, situation: object, seconds: float, glance: float) -> bool:
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while not self._relay_lost.is_set():
                    with suppress(TimeoutError):
                        await asyncio.wait_for(self._relay_lost.wait(), glance)
                    for blocked in list(filter(self._transport.is_blocked, self._sockets)):
                        self._holding.start(self._sockets.pop(blocked).close())
                    if self._situation() != situation:
                        break
                return True
        return False

    async def _check(self) -> bool:
        """Ask members where they can reach us. False if none gave a verdict."""
        ask = partial(ask_to_dial_back, self._transport.client, self._advertiser)
        verdicts = await asyncio.gather(*map(ask, self._best_placed()[:_WITNESSES]))
        if not (given := [verdict for verdict in verdicts if verdict is not None]):
            self._advertiser.publish()  # our addresses may have changed
            return False
        # An address that every witness reached comes before one that works only on the LAN.
        reached = Counter(address for verdict in given for address in verdict)
        self._advertiser.reached = [a for a, _ in reached.most_common()] if all(given) else []
        return True

    async def _arrange(self) -> bool:
        """Attach to relays, or leave them. True if we can now be reached, one way or the other."""
        if self._advertiser.reached:
            await self._holding.close()
            self._relays.clear()
        else:
            free = [m for m in self._best_placed() if m.addresses and m.id not in self._relays]
            for member in free[: 3 * RELAYS]:
                if len(self._relays) < RELAYS:
                    with suppress(ExchangeError):
                        await self._attach(member)
            if self._relays:  # whoever chose us as a relay can be reached no better than we can
                self._transport.relay.detach_all()
        self._publish()
        return bool(self._advertiser.reached or self._relays)

    async def _attach(self, member: PeerRecord) -> None:
        transport = self._transport
        # An exchange first, for its newest record and an address that works.
        question = {"kind": "dialback", "addresses": []}
        member, address, _ = await transport.client.call(member, question)
        if address not in member.addresses:
            return
        proof = transport.sealer.seal_request(member, {"kind": "attach"})
        socket = await transport.http_client.open_socket(address, base64.b64encode(proof).decode())
        # What works for us may be its address on our LAN. Its first is the one for outsiders.
        self._relays[member.id] = tuple(dict.fromkeys((member.addresses[0], address)))
        self._sockets[member.id] = socket
        _log.info("This peer cannot be dialled, so the member at %s relays for it.", address)

        async def hold() -> None:
            try:
                local = self._advertiser.is_local(address.host)
                await answer_through(socket, transport.server.respond, local)
            finally:
                del self._relays[member.id]
                self._sockets.pop(member.id, None)
            self._publish()
            self._relay_lost.set()

        self._holding.start(hold())

    def _publish(self) -> None:
        relays = (address for addresses in self._relays.values() for address in addresses)
        self._advertiser.relays = list(dict.fromkeys(relays))
        self._advertiser.publish()

    def _best_placed(self) -> list[PeerRecord]:
        """Those most likely to be outside our LAN come first."""
        members = self._members()
        random.shuffle(members)
        return sorted(members, key=self._nearness)

    def _nearness(self, member: PeerRecord) -> int:
        if not member.addresses:
            return 4
        if (first := member.addresses[0]).scope == "loopback":
            return 3
        return 2 if self._advertiser.is_on_lan(first) else int(first.scope == "private")
