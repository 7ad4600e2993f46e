"""A peer's address record, signed by that peer. The key is the identity; addresses are hints."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import msgpack
from nacl.exceptions import CryptoError
from nacl.signing import SigningKey, VerifyKey

from peerprofile import limits
from peerprofile.errors import PeerError
from peerprofile.protocol.addresses import Address

_PURPOSE = b"peerprofile contact"


class Likes(NamedTuple):
    """What a record says of its peer's shared likes."""

    fingerprint: bytes  # its version
    ballot: bytes  # its version
    size: int


NO_LIKES = Likes(b"", b"", 0)
# A record ends with a bit for each thing that its peer supports. The first release sent none.
_CARRIES_BALLOTS = 1


@dataclass(frozen=True, slots=True, eq=False)
class PeerRecord:
    """A verified record. `signed` is its bytes, which are passed on unchanged."""

    id: bytes  # the Ed25519 public key
    serial: int  # a later record has a higher one
    nonce: bytes  # fresh in each record; a request names it, which stops old ones being replayed
    addresses: tuple[Address, ...]
    relays: tuple[Address, ...]
    likes: Likes
    carries_ballots: bool  # whether it knows the messages of absentee ballots
    loopback: bool  # whether it names a loopback address, which is of use only on its own machine
    signed: bytes


def sign_record(
    key: SigningKey,
    serial: int,
    nonce: bytes,
    addresses: Sequence[Address],
    relays: Sequence[Address] = (),
    likes: Likes = NO_LIKES,
) -> PeerRecord:
    fields = [bytes(key.verify_key), serial, nonce, [*map(str, addresses)], [*map(str, relays)]]
    body = msgpack.packb([*fields, likes, _CARRIES_BALLOTS])
    return read_record(key.sign(_PURPOSE + body).signature + body)


@lru_cache(maxsize=limits.VERIFIED_RECORDS)
def read_record(signed: bytes) -> PeerRecord:
    """Cached, since checking a signature costs as much as the rest of an exchange."""
    if type(signed) is not bytes or len(signed) > limits.RECORD_BYTES:
        raise PeerError("an address record of the wrong size")
    try:
        key, serial, nonce, addresses, relays, likes, *later = msgpack.unpackb(signed[64:])
        VerifyKey(key).verify(_PURPOSE + signed[64:], signed[:64])
        addresses, relays = _dialable(addresses), _dialable(relays)
        likes = Likes(*likes[:3])
    except (ValueError, TypeError, LookupError, CryptoError, msgpack.UnpackException):
        raise PeerError("an address record that its peer did not sign") from None
    typed = [*map(type, (serial, nonce, *likes))] == [int, bytes, bytes, bytes, int]
    if not typed or serial < 0 or len(nonce) != 12 or not 0 <= likes.size <= limits.SHARED_LIKES:
        raise PeerError("a malformed address record")
    loopback = any(address.scope == "loopback" for address in addresses + relays)
    carries = bool(later and type(later[0]) is int and later[0] & _CARRIES_BALLOTS)
    return PeerRecord(key, serial, nonce, addresses, relays, likes, carries, loopback, signed)


def _dialable(texts: object) -> tuple[Address, ...]:
    if type(texts) is not list:
        raise TypeError("addresses that are not a list")
    addresses = []
    for text in texts[: limits.ADDRESSES]:
        with suppress(ValueError):  # a later release may have other forms of address
            addresses.append(Address.parse(text if type(text) is str else ""))
    return tuple(address for address in addresses if address.is_dialable)
