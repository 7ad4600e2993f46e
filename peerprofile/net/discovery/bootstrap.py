"""Bootstrapping: meeting a swarm's first members by saying hello to seed addresses."""

import asyncio
import os
import socket
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from nacl.signing import SigningKey

from peerprofile import limits
from peerprofile.net.client import PeerClient
from peerprofile.net.envelopes import Greeting, Sealer
from peerprofile.net.http.client import ExchangeError, HttpClient
from peerprofile.net.nat.advertise import Advertiser
from peerprofile.net.stats import Counters, Notices
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.records import PeerRecord
from peerprofile.protocol.swarm import SwarmSettings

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
# `try_seeds` also checks the addresses that a seed advertises.
TRIAL_OUTCOMES = OUTCOMES | {
    "misadvertised": "It answers, but advertises only addresses that do not reach it from here. "
    "Its owner should run it with --advertise and this address."
}


class Bootstrap:
    """Tries the seeds for as long as the peer runs, and remembers what became of each."""

    def __init__(
        self,
        addresses: Iterable[Address],
        client: PeerClient,
        greeted: Callable[[Address, Greeting], str],
    ) -> None:
        """`greeted` takes in a greeting and gives its outcome."""
        self.outcomes = dict.fromkeys(addresses, "untried")
        self._client = client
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
            return self._greeted(address, await self._client.hello(address))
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


async def try_seeds(
    addresses: Sequence[Address], key: bytes | None, secret: str, swarm: SwarmSettings | None
) -> dict[Address, str]:
    """Each seed's outcome for the peer with this key, found by hellos alone, without joining.

    With no `swarm`, any settings will do.
    """
    ours = key and bytes(SigningKey(key).verify_key)
    # A key of its own, or our running daemon would take it for a twin.
    sealer = Sealer(os.urandom(32), secret, swarm or SwarmSettings(), 0)
    http_client = HttpClient(keep_alive=False)
    advertiser = Advertiser(sealer, Address("127.0.0.1", 0), None)
    client = PeerClient(sealer, advertiser, http_client, Counters(), Notices())

    async def outcome(seed: Address) -> str:
        members: list[tuple[Address, PeerRecord]] = []

        def greeted(address: Address, greeting: Greeting) -> str:
            if greeting.record.id == ours:
                return "self"
            members.append((address, greeting.record))
            return "answered" if swarm in (None, greeting.swarm) else "settings"

        await (trial := Bootstrap([seed], client, greeted)).try_all()
        if trial.outcomes[seed] != "answered":
            return trial.outcomes[seed]
        usable = await asyncio.gather(*(_is_usable(client, *member) for member in members))
        return "answered" if any(usable) else "misadvertised"

    try:
        return dict(zip(addresses, await asyncio.gather(*map(outcome, addresses)), strict=True))
    finally:
        await http_client.close()


async def _is_usable(client: PeerClient, dialled: Address, member: PeerRecord) -> bool:
    """After the hello, a peer dials only what the member's record says."""

    async def reaches(address: Address) -> bool:
        if address.scope != "loopback" or dialled.scope == "loopback":
            with suppress(ExchangeError):
                return (await client.hello(address)).record.id == member.id
        return False

    if member.relays or dialled in member.addresses:
        return True
    return any(await asyncio.gather(*map(reaches, member.addresses)))
