"""Keeping the peer port open at the router, for as long as the person agrees and the peer runs."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from contextlib import suppress
from importlib import import_module
from typing import Literal, NamedTuple

from peerprofile.net.interfaces import Interface, Reach, own_interfaces, reach
from peerprofile.net.mapping.router import Router, RouterError, find_gateway
from peerprofile.protocol.addresses import Address, scope

_log = logging.getLogger("peerprofile")

# A killed daemon leaves its port open this long.
LEASE_SECONDS = 3600
# Far sooner than the lease ends, since a router that restarts forgets and may get a new address.
_RENEW_SECONDS = 300
_FIRST_RETRY_SECONDS = 10
# A daemon has under two seconds to stop.
_UNMAP_SECONDS = 1

State = Literal["off", "asking", "mapped", "no lan", "no router", "refused", "carrier nat"]
FindRouter = Callable[[Interface], Awaitable[Router | None]]


class Outcome(NamedTuple):
    """What came of asking the router, and a sentence that says so."""

    state: State
    detail: str


_OFF = Outcome("off", "Port mapping is off, so the router is not asked for a port.")
_ASKING = Outcome("asking", "The router is being asked for a port.")
_NO_LAN = Outcome(
    "no lan", "This peer listens on no home network's IPv4 address, so it has no router to ask."
)
_NO_ROUTER = Outcome(
    "no router",
    "The router answers neither UPnP nor NAT-PMP. Switch one of them on in the router's "
    "settings, or forward the port there by hand.",
)
_NO_WAY_IN = (
    "behind a carrier-grade NAT or a second router, and a port on it lets nobody in. "
    "Ask your provider for a public IPv4 address, or let a friend open a port."
)


class _Mapping(NamedTuple):
    router: Router
    interface: Interface
    outside: Address


async def find_router(interface: Interface) -> Router | None:
    """NAT-PMP goes first, since a router that lacks it says so at once."""
    from peerprofile.net.mapping import natpmp

    gateway = await find_gateway(interface)
    if gateway and (router := await natpmp.discover(interface.host, Address(gateway, natpmp.PORT))):
        return router
    # The library is slow to load, and most peers never need it.
    await asyncio.to_thread(import_module, "peerprofile.net.mapping.upnp")
    from peerprofile.net.mapping import upnp

    return await upnp.discover(interface, gateway)


class PortMapper:
    """Maps the one port that it is given. While it is off, it sends nothing.

    `agreed` is None until the person has chosen. `wish` is the outside port to ask for.
    """

    def __init__(
        self,
        listening: Address,
        agreed: bool | None = None,
        wish: int | None = None,
        find_router: FindRouter = find_router,
    ) -> None:
        self.agreed = agreed
        self.outcome = _ASKING if agreed else _OFF
        self._listening = listening
        self._wish = wish or listening.port
        self._find_router = find_router
        self._mapping: _Mapping | None = None
        self._due = asyncio.Event()
        self._done = asyncio.Event()

    def address(self) -> Address | None:
        return self._mapping.outside if self._mapping else None

    def interface(self) -> Interface | None:
        """Where the peer port faces a home router, if it does."""
        for interface in own_interfaces():
            host = interface.host
            if ":" not in host and (self._listening.is_wildcard or self._listening.host == host):
                return interface if reach(host) is Reach.PRIVATE else None
        return None

    def refresh(self) -> None:
        self._due.set()

    async def switch(self, agreed: bool) -> None:
        """Returns once `run` has acted on it."""
        self.agreed = agreed
        self._done.clear()
        self._due.set()
        await self._done.wait()

    async def run(self) -> None:
        """Map and renew until cancelled, and then close the port."""
        retry = _FIRST_RETRY_SECONDS
        try:
            while True:
                self._due.clear()
                pause: float | None = None
                if not self.agreed:
                    await self._unmap()
                    self.outcome = _OFF
                elif granted := await self._map():
                    pause, retry = min(granted / 2, _RENEW_SECONDS), _FIRST_RETRY_SECONDS
                else:
                    pause, retry = retry, min(2 * retry, _RENEW_SECONDS)
                if not self._due.is_set():
                    self._done.set()
                with suppress(TimeoutError):
                    async with asyncio.timeout(pause):
                        await self._due.wait()
        finally:
            self._done.set()
            await self._unmap()

    async def _map(self) -> int:
        """Gives the seconds granted, which are 0 if there is no mapping."""
        interface = self.interface()
        if self._mapping and self._mapping.interface == interface:
            with suppress(RouterError):  # after a restart, it may answer on another port
                return await self._ask(self._mapping.router, self._mapping.interface)
        elif self._mapping:
            self._mapping = None  # that router is out of reach, and its lease will run out
        if not interface:
            return self._fail(_NO_LAN)
        if not (router := await self._find_router(interface)):
            return self._fail(_NO_ROUTER)
        try:
            return await self._ask(router, interface)
        except RouterError as error:
            detail = (
                f"The router refused a port by {router.protocol}: {error}. "
                "Allow it for this machine in the router's settings, or forward the port by hand."
            )
            return self._fail(Outcome("refused", detail))

    async def _ask(self, router: Router, interface: Interface) -> int:
        host = await router.outside_host()
        is_address = scope(host) in ("private", "public")
        if not is_address or reach(host) is not Reach.INTERNET:
            await self._unmap()
            if is_address:
                cause = f"The router has the private address {host}, so it is"
            else:
                cause = "The router names no public address. Unless it is offline, it is"
            return self._fail(Outcome("carrier nat", f"{cause} {_NO_WAY_IN}"))
        wish = self._mapping.outside.port if self._mapping else self._wish
        port, granted = await router.map(self._listening.port, wish, LEASE_SECONDS)
        self._mapping = _Mapping(router, interface, outside := Address(host, port))
        self._report(Outcome("mapped", f"The router has opened {outside}, by {router.protocol}."))
        return granted

    async def _unmap(self) -> None:
        mapping, self._mapping = self._mapping, None
        if mapping:
            with suppress(RouterError, TimeoutError):
                async with asyncio.timeout(_UNMAP_SECONDS):
                    await mapping.router.unmap(self._listening.port, mapping.outside.port)

    def _fail(self, outcome: Outcome) -> int:
        self._mapping = None
        self._report(outcome)
        return 0

    def _report(self, outcome: Outcome) -> None:
        if outcome != self.outcome:
            _log.info("%s", outcome.detail)
        self.outcome = outcome
