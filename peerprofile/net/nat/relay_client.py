"""The relays that this peer keeps, while some members cannot dial it."""

import asyncio
import base64
import logging
from collections.abc import Callable, Iterable
from typing import NamedTuple

from peerprofile.net.http.client import ExchangeError
from peerprofile.net.interfaces import Reach, reach
from peerprofile.net.nat.relay import answer_through
from peerprofile.net.tasks import Tasks
from peerprofile.net.transport import Transport
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.records import PeerRecord

_log = logging.getLogger("peerprofile")

RELAYS = 2


def reach_of(member: PeerRecord) -> Reach:
    """A member that has addresses lists first the one for outsiders."""
    return reach(member.addresses[0].host)


class _Held(NamedTuple):
    member: PeerRecord
    dialled: Address
    task: asyncio.Task[None]


class RelayClient:
    """Holds a socket open to each of our relays. `lost` is called when one of them closes."""

    def __init__(self, transport: Transport, lost: Callable[[], None]) -> None:
        self._transport = transport
        self._lost = lost
        self._held: dict[bytes, _Held] = {}
        self._tasks = Tasks()
        self.refused_by: list[Address] = []  # in the latest attempt

    def __len__(self) -> int:
        return len(self._held)

    def addresses(self) -> list[Address]:
        """What works for us may be a relay's address on our LAN, so its first is listed too."""
        both = (a for held in self._held.values() for a in (held.member.addresses[0], held.dialled))
        return sorted(dict.fromkeys(both), key=lambda address: -reach(address.host))

    def keep(self, wanted: Callable[[PeerRecord], bool], members: Iterable[PeerRecord]) -> None:
        """Take in the relays' newest records, and leave those that are not wanted."""
        for member in members:
            if member.addresses and (held := self._held.get(member.id)):
                self._held[member.id] = held._replace(member=member)
        for held in list(self._held.values()):
            if not wanted(held.member):
                self._held.pop(held.member.id).task.cancel()

    async def fill(self, members: list[PeerRecord]) -> None:
        """Attach to the best of these, in place of any relay that fewer peers can dial."""
        free = [member for member in members if member.id not in self._held]
        refused_by = []
        for member in sorted(free, key=lambda member: -reach_of(member))[: 3 * RELAYS]:
            if len(self) >= RELAYS and reach_of(member) <= reach_of(self._narrowest()):
                break
            try:
                await self._attach(member)
            except ExchangeError as error:
                if error.cause == "refused":
                    refused_by.append(member.addresses[0])
            if len(self) > RELAYS:
                self._held.pop(self._narrowest().id).task.cancel()
        self.refused_by = refused_by

    async def close(self) -> None:
        self._held.clear()
        await self._tasks.close()

    def _narrowest(self) -> PeerRecord:
        return min((held.member for held in self._held.values()), key=reach_of)

    async def _attach(self, member: PeerRecord) -> None:
        transport = self._transport
        # An exchange first, for its newest record and an address that works.
        question = {"kind": "dialback", "addresses": []}
        member, address, _ = await transport.client.call(member, question)
        if address not in member.addresses or member.relays:
            return
        proof = transport.sealer.seal_request(member, {"kind": "attach"})
        socket = await transport.http_client.open_socket(address, base64.b64encode(proof).decode())
        _log.info("Some members cannot dial this peer, so the one at %s relays for it.", address)
        local = transport.advertiser.is_local(address.host)
        task = self._tasks.start(answer_through(socket, transport.server.respond, local))
        self._held[member.id] = _Held(member, address, task)
        task.add_done_callback(lambda _: self._ended(member.id, task))
        await asyncio.sleep(0)  # a task that is cancelled before it starts would leak the socket

    def _ended(self, relay: bytes, task: asyncio.Task[None]) -> None:
        if relay in self._held and self._held[relay].task is task:
            del self._held[relay]
            self._lost()
