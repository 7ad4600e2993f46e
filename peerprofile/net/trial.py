"""Saying hello to seeds without being a peer. A hello leaves no entry at the other end."""

import asyncio
import os
from collections.abc import Sequence
from contextlib import suppress

from nacl.signing import SigningKey

from peerprofile.net.client import PeerClient
from peerprofile.net.discovery import bootstrap
from peerprofile.net.envelopes import Greeting, Sealer
from peerprofile.net.http.client import ExchangeError, HttpClient
from peerprofile.net.transport import Site, Transport
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.records import PeerRecord
from peerprofile.protocol.swarm import SwarmSettings

OUTCOMES = bootstrap.OUTCOMES | {
    "misadvertised": "It answers, but advertises only addresses that do not reach it from here. "
    "Its owner should run it with --advertise and this address."
}


async def try_seeds(
    addresses: Sequence[Address], key: bytes | None, secret: str, swarm: SwarmSettings | None
) -> dict[Address, str]:
    """Each seed's outcome, for the peer with this key. With no `swarm`, any settings will do."""
    ours = key and bytes(SigningKey(key).verify_key)
    # A key of its own, or our running daemon would take it for a twin.
    sealer = Sealer(os.urandom(32), secret, swarm or SwarmSettings(), 0)
    http_client = HttpClient(keep_alive=False)
    asker = Transport(sealer, Site(Address("127.0.0.1", 0), http_client)).client

    async def outcome(seed: Address) -> str:
        members: list[tuple[Address, PeerRecord]] = []

        def greeted(address: Address, greeting: Greeting) -> str:
            if greeting.record.id == ours:
                return "self"
            members.append((address, greeting.record))
            return "answered" if swarm in (None, greeting.swarm) else "settings"

        await (trial := bootstrap.Bootstrap([seed], asker, greeted)).try_all()
        if trial.outcomes[seed] != "answered":
            return trial.outcomes[seed]
        usable = await asyncio.gather(*(_is_usable(asker, *member) for member in members))
        return "answered" if any(usable) else "misadvertised"

    try:
        return dict(zip(addresses, await asyncio.gather(*map(outcome, addresses)), strict=True))
    finally:
        await http_client.close()


async def _is_usable(asker: PeerClient, dialled: Address, member: PeerRecord) -> bool:
    """After the hello, a peer dials only what the member's record says."""

    async def reaches(address: Address) -> bool:
        if address.scope != "loopback" or dialled.scope == "loopback":
            with suppress(ExchangeError):
                return (await asker.hello(address)).record.id == member.id
        return False

    if member.relays or dialled in member.addresses:
        return True
    return any(await asyncio.gather(*map(reaches, member.addresses)))
