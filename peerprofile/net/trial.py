"""Saying hello to seeds without being a peer. A hello leaves no entry at the other end."""

import os
from collections.abc import Iterable

from nacl.signing import SigningKey

from peerprofile.net.dialling import Dialler
from peerprofile.net.envelopes import Greeting, Sealer
from peerprofile.net.seeds import Seeds
from peerprofile.net.transport import Site, Transport
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.swarm import SwarmSettings


async def try_seeds(
    addresses: Iterable[Address], key: bytes | None, secret: str, swarm: SwarmSettings | None
) -> dict[Address, str]:
    """Each seed's outcome, for the peer with this key. With no `swarm`, any settings will do."""
    ours = key and bytes(SigningKey(key).verify_key)

    def greeted(address: Address, greeting: Greeting) -> str:
        if greeting.contact.id == ours:
            return "self"
        return "answered" if swarm in (None, greeting.swarm) else "settings"

    # A key of its own, or our running daemon would take it for a twin.
    sealer = Sealer(os.urandom(32), secret, swarm or SwarmSettings(), 0)
    dialler = Dialler(keep_alive=False)
    try:
        transport = Transport(sealer, Site(Address("127.0.0.1", 0), dialler))
        seeds = Seeds(addresses, transport.asker, greeted)
        await seeds.try_all()
        return seeds.outcomes
    finally:
        await dialler.close()
