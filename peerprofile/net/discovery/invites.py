"""An invite: all that it takes to join a swarm, as one word that survives chat and shells."""

import base64
from dataclasses import dataclass, field
from hashlib import blake2b
from typing import Self

import msgpack

from peerprofile.errors import PeerprofileError
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.swarm import SwarmSettings

PREFIX = "peerprofile-"


@dataclass(frozen=True)
class Invite:
    """A swarm's secret and settings, and the addresses of some of its members."""

    secret: str = field(repr=False)
    swarm: SwarmSettings
    addresses: tuple[Address, ...] = ()

    def __str__(self) -> str:
        addresses = [str(address) for address in self.addresses]
        body = msgpack.packb([self.secret, self.swarm.dimensions, self.swarm.operator, addresses])
        return PREFIX + _spell(body + _checksum(body))

    @classmethod
    def parse(cls, text: str) -> Self:
        # Mail and chat programs wrap long lines.
        word = "".join(text.split()).lower().removeprefix(PREFIX)
        try:
            raw = base64.b32decode(word.upper() + "=" * (-len(word) % 8))
            if _checksum(raw[:-4]) != raw[-4:] or _spell(raw) != word:
                raise ValueError("a wrong checksum")
            secret, dimensions, operator, addresses = msgpack.unpackb(raw[:-4])[:4]
            if type(secret) is not str or not secret:
                raise ValueError("no secret")
            swarm = SwarmSettings(dimensions, operator)
            return cls(secret, swarm, tuple(map(Address.parse, addresses)))
        except (ValueError, TypeError, LookupError, AttributeError, msgpack.UnpackException):
            raise PeerprofileError(
                "That invite is mistyped or cut short. "
                "Copy the whole line that `peerprofile invite` prints on your friend's machine."
            ) from None


def parse_join(text: str) -> Invite | Address:
    """An invite, or the address of a seed."""
    if ":" not in text and (text.lower().startswith(PREFIX) or len(text) > 60):
        return Invite.parse(text)
    try:
        address = Address.parse(text.strip())
    except ValueError:
        raise PeerprofileError(
            f"Cannot join {text[:40]!r}: it is neither an invite nor HOST:PORT. "
            "Ask a member for the line that `peerprofile invite` prints."
        ) from None
    if not address.is_dialable:
        raise PeerprofileError(
            f"Cannot join {address}: wildcard, link-local and metadata addresses and port 0 are "
            "never dialled. Use the address in a member's `peerprofile status`."
        )
    return address


def _checksum(body: bytes) -> bytes:
    return blake2b(body, digest_size=4).digest()


def _spell(raw: bytes) -> str:
    return base64.b32encode(raw).decode().rstrip("=").lower()
