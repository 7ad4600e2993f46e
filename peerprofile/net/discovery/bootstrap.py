"""Seeds: addresses to say hello to, which are tried for ever."""

import asyncio
import socket
from collections.abc import Callable, Iterable
from contextlib import suppress

from peerprofile import limits
from peerprofile.net.client import PeerClient
from peerprofile.net.envelopes import Greeting
from peerprofile.net.http.client import ExchangeError
from peerprofile.protocol.addresses import Address

_LONGEST_PAUSE = 30
# Even a peer with company says hello now and then: that joins two halves that never met.
_PAUSE_IN_COMPANY = 600

# What became of a seed, from best to worst.
OUTCOMES = {
    "answered": "It answered.",
    "self": "It is this peer itself.",
    "settings": "It has our secret but other swarm settings. Join it with its invite.",
    "version": "It speaks another protocol version. Upgrade peerprofile on the older machine.",
    "refused": "It refused our secret. Check PEERPROFILE_SECRET, or ask for a new invite.",
    "invalid": "It is not a peer port. Check the address; the local API has another port.",
    "unreachable": "It does not answer. Check that it runs and that its port is open.",
    "unresolved": "Its name does not resolve. Check the spelling.",
    "untried": "It has not been tried yet.",
}


class Bootstrap:
    def __init__(
        self,
        addresses: Iterable[Address],
        asker: PeerClient,
        greeted: Callable[[Address, Greeting], str],
    ) -> None:
        """`greeted` takes in a greeting and gives its outcome."""
        self.outcomes = dict.fromkeys(addresses, "untried")
        self._asker = asker
        self._greeted = greeted

    async def run(self, quickest: float, alone: Callable[[], bool]) -> None:
        pause, waited = max(quickest, 0.2), 0.0
        while self.outcomes:
            await asyncio.sleep(pause)
            waited += pause
            pause = min(1.5 * pause, _LONGEST_PAUSE)
            if alone() or waited > _PAUSE_IN_COMPANY or "answered" not in self.outcomes.values():
                waited = 0
                await self.try_all()

    async def try_all(self) -> None:
        await asyncio.gather(*map(self._try, self.outcomes))

    async def greet(self, address: Address) -> str:
        try:
            return self._greeted(address, await self._asker.hello(address))
        except ExchangeError as error:
            return error.cause if error.cause in OUTCOMES else "unreachable"

    async def _try(self, seed: Address) -> None:
        outcomes = await asyncio.gather(*map(self.greet, await resolve(seed)))
        self.outcomes[seed] = min(outcomes, key=list(OUTCOMES).index, default="unresolved")


async def resolve(seed: Address) -> list[Address]:
    """Every record of a name, afresh each time: a service's name lists all its containers."""
    if seed.scope != "name" and not seed.host.endswith("localhost"):
        return [seed]
    with suppress(OSError, UnicodeError):
        records = await asyncio.get_running_loop().getaddrinfo(*seed, type=socket.SOCK_STREAM)
        found = dict.fromkeys(Address(str(record[4][0]), seed.port) for record in records)
        return [address for address in found if address.is_dialable][: limits.SEEDS]
    return []
