"""Finding members on the LAN, by multicast DNS.

Every peer announces one service type under a random name. A hello is sealed under the secret, so
none is sent until the other end has shown that it is a member: lan_proof.py says how.
"""

import asyncio
import logging
import secrets
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial

import zeroconf
from zeroconf import IPVersion, ServiceStateChange
from zeroconf.asyncio import AsyncServiceBrowser, AsyncServiceInfo, AsyncZeroconf

from peerprofile import limits
from peerprofile.net.discovery.lan_proof import LanProof
from peerprofile.net.interfaces import own_hosts
from peerprofile.net.tasks import Tasks
from peerprofile.protocol.addresses import Address

_log = logging.getLogger("peerprofile")

SERVICE = "_peerprofile._tcp.local."
# Announcements read in a second, and waiting to be. The first bounds guesses at the secret too.
READ_A_SECOND = 8
WAITING = 256
# Members that are greeted. One is enough, since gossip brings the rest.
_MEMBERS = 32
_RETRY_SECONDS = 30
# Two neighbours that knew each other only through a relay meet again this soon after it has gone.
_REMIND_SECONDS = 300
_INTERFACE_SECONDS = 5

Greet = Callable[[Address], Awaitable[str]]


async def discover(secret: str, listening: Address, greet: Greet) -> None:
    """Announce and browse until cancelled, starting afresh when the machine's addresses change."""
    while True:
        hosts, tasks = _hosts(listening), Tasks()
        try:
            if hosts:
                addresses = [Address(host, listening.port) for host in hosts]
                tasks.supervise(partial(_browse, secret, addresses, greet))
            while _hosts(listening) == hosts:
                await asyncio.sleep(_INTERFACE_SECONDS)
        finally:
            await tasks.close()


async def _browse(secret: str, addresses: list[Address], greet: Greet) -> None:
    await _Lan(secret, addresses, greet).run()


def _hosts(listening: Address) -> list[str]:
    hosts = own_hosts()
    if not listening.is_wildcard:
        return [host for host in hosts if host == listening.host]
    return [host for host in hosts if ":" not in host or ":" in listening.host][: limits.ADDRESSES]


class _Lan:
    def __init__(self, secret: str, addresses: list[Address], greet: Greet) -> None:
        self._addresses = addresses
        self._greet = greet
        self._proof = LanProof(secret, addresses)
        self._name = secrets.token_hex(8)
        self._waiting: dict[str, None] = {}
        self._news = asyncio.Event()
        self._members: dict[str, asyncio.Task[None]] = {}
        self._tasks = Tasks()

    async def run(self) -> None:
        hosts = [address.host for address in self._addresses]
        ipv4 = [host for host in hosts if ":" not in host]
        try:
            version = IPVersion.V4Only if ipv4 else IPVersion.V6Only
            async with AsyncZeroconf(interfaces=ipv4 or hosts, ip_version=version) as responder:
                await self._serve(responder)
        except (OSError, RuntimeError, zeroconf.Error) as error:
            _log.info("Cannot look for members on the LAN (%s). Invites still work.", error)

    async def _serve(self, responder: AsyncZeroconf) -> None:
        browser = AsyncServiceBrowser(responder.zeroconf, SERVICE, handlers=[self._heard])
        try:
            announced = self._proof.announcement()
            # A random name needs no probing for a namesake.
            sending = responder.async_register_service(self._info(), cooperating_responders=True)
            await (await sending)
            while await self._news.wait():
                started = time.monotonic()
                await asyncio.gather(*(self._read(responder, name) for name in self._next()))
                if announced != self._proof.announcement():
                    announced = self._proof.announcement()
                    await (await responder.async_update_service(self._info()))
                await asyncio.sleep(started + 1 - time.monotonic())
        finally:
            await browser.async_cancel()
            await self._tasks.close()

    def _info(self) -> AsyncServiceInfo:
        return AsyncServiceInfo(
            SERVICE,
            f"{self._name}.{SERVICE}",
            port=self._addresses[0].port,
            properties=self._proof.announcement(),
            server=f"{self._name}.local.",
            parsed_addresses=[address.host for address in self._addresses],
        )

    def _heard(self, name: str, state_change: ServiceStateChange, **_: object) -> None:
        self._waiting.pop(name, None)
        if state_change is ServiceStateChange.Removed:
            if greeting := self._members.pop(name, None):
                greeting.cancel()
        elif not name.startswith(self._name):
            self._waiting[name] = None
            if len(self._waiting) > WAITING:
                del self._waiting[next(iter(self._waiting))]
            self._news.set()

    def _next(self) -> list[str]:
        """The newest first, so that a member need not queue behind a burst of noise."""
        names = [self._waiting.popitem()[0] for _ in range(min(READ_A_SECOND, len(self._waiting)))]
        if not self._waiting:
            self._news.clear()
        return names

    async def _read(self, responder: AsyncZeroconf, name: str) -> None:
        with suppress(zeroconf.Error):  # a name that breaks the rules
            info = AsyncServiceInfo(SERVICE, name)
            await info.async_request(responder.zeroconf, timeout=1000)
            addresses = self._proof.read(info.properties)
            if addresses and name not in self._members:
                if len(self._members) >= _MEMBERS:
                    self._members.pop(next(iter(self._members))).cancel()
                self._members[name] = self._tasks.supervise(partial(self._meet, addresses))

    async def _meet(self, addresses: list[Address]) -> None:
        while True:
            met = "answered" in await asyncio.gather(*map(self._greet, addresses))
            await asyncio.sleep(_REMIND_SECONDS if met else _RETRY_SECONDS)
