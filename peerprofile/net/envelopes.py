"""Sealing. A request has two layers, and an answer has one.

The outer layer is sealed under the swarm's secret, so a stranger sees only noise. It names
sender and recipient, which is all that a relay needs. The message inside is sealed under a key
that only those two can make. It is bound to the nonce in the recipient's address record and to
a counter, which stops replays without a clock.

A request with no message inside is a hello. It is answered by a greeting, and so is one that was
sealed for an outdated record: gossip carries records, so most peers never need to say hello.
"""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import blake2b
from typing import Any, NamedTuple

from nacl import bindings
from nacl.exceptions import CryptoError
from nacl.signing import SigningKey

from peerprofile import limits
from peerprofile.errors import PeerError
from peerprofile.net.keys import derive
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.codec import pack, unpack
from peerprofile.protocol.lru import LruDict
from peerprofile.protocol.records import NO_LIKES, Likes, PeerRecord, read_record, sign_record
from peerprofile.protocol.swarm import SwarmSettings

VERSION = 1
_SALT = 24
_MESSAGE, _GREETING = b"\0", b"\1"
# How far out of order one sender's requests may arrive.
_WINDOW = 1024
# How far we leap over a record of our own that we have no memory of. The runs that a restored
# folder has forgotten left others above it, about a thousand apart.
_LEAP = 1_000_000

Fields = dict[str, Any]


class StrangerError(PeerError):
    """Not sealed under this swarm's secret."""


class ReplayError(PeerError):
    """Seen before."""


class VersionError(PeerError):
    """In a version of the protocol that we do not speak."""


class Envelope(NamedTuple):
    """A request's outer layer. Any member can write one, so `sender` is as yet only a claim."""

    salt: bytes
    sender: PeerRecord
    recipient: bytes
    fields: Fields


@dataclass(frozen=True)
class Greeting:
    """The answer to a hello, or to a request that could not be delivered as it was addressed."""

    record: PeerRecord
    swarm: SwarmSettings
    seen: str  # the host that our request came from, as the other end saw it
    busy: bool = False  # from a relay that has the recipient, but no room for the request


class Sealer:
    """Holds our key and our current record, and seals and opens everything on the wire."""

    def __init__(self, key: bytes, secret: str, swarm: SwarmSettings, serial: int) -> None:
        self._signing = SigningKey(key)
        self._private = bytes(self._signing.to_curve25519_private_key())
        self._swarm_key = derive(secret.encode(), b"swarm key")
        self.swarm = swarm
        self._swarm = (swarm.dimensions, swarm.operator)
        self._pair_keys = LruDict[bytes]()
        self._windows: dict[bytes, tuple[int, int]] = {}
        self._greeted = LruDict[None]()  # the salts of recent hellos, which have no counter
        self._counter = 0
        self._likes = NO_LIKES
        self._has_leapt = False
        # Our nonces begin alike, so that we can tell our own records from a twin's.
        self._run = os.urandom(4)
        self.record = sign_record(self._signing, serial, self._run + os.urandom(8), ())

    def publish(
        self, addresses: Sequence[Address], relays: Sequence[Address], above: int = 0
    ) -> None:
        """A new record has a new nonce, so whoever holds the old one is greeted with this."""
        serial, nonce = max(self.record.serial, above) + 1, self._run + os.urandom(8)
        self.record = sign_record(self._signing, serial, nonce, addresses, relays, self._likes)
        self._windows.clear()

    def publish_likes(self, likes: Likes) -> None:
        if likes != self._likes:
            self._likes = likes
            self.publish(self.record.addresses, self.record.relays)

    def is_twin(self, record: PeerRecord, *, firsthand: bool = True) -> bool:
        """Whether another daemon signed this record with our key.

        Gossip and replayed requests hold our own old records, so only a greeting is `firsthand`.
        One with a higher serial may be from before a restore, and would displace our new ones, so
        we leap over it. Only a twin can then get ahead again.
        """
        if record.id != self.record.id or record.nonce.startswith(self._run):
            return False
        is_ahead = record.serial >= self.record.serial
        if is_ahead and not self._has_leapt:
            self._has_leapt = True
            self.publish(self.record.addresses, self.record.relays, record.serial + _LEAP)
            return firsthand
        return firsthand or is_ahead

    def seal_request(self, to: PeerRecord | None, message: Fields | None) -> bytes:
        salt = os.urandom(_SALT)
        outer: Fields = {"version": VERSION, "from": self.record.signed, "swarm": self._swarm}
        if to:
            outer["to"] = to.id
        if to and message:
            self._counter += 1
            bound = _binding(self.record, to, self._counter)
            sealed = _seal(self._pair_key(to.id), salt, pack(message), bound)
            outer |= {"nonce": to.nonce, "counter": self._counter, "message": sealed}
        return salt + _seal(self._swarm_key, salt, pack(outer), b"request")

    def open_envelope(self, request: bytes) -> Envelope:
        salt = request[:_SALT]
        outer = _open(self._swarm_key, salt, request[_SALT:], b"request")
        _check_version(outer)
        sender, recipient = outer.get("from"), outer.get("to", b"")
        if type(sender) is not bytes or type(recipient) is not bytes:
            raise PeerError("an envelope without its addresses")
        return Envelope(salt, read_record(sender), recipient, outer)

    def open_message(self, envelope: Envelope) -> Fields | None:
        """None if the request is to be answered with a greeting."""
        salt, sender, recipient, outer = envelope
        if len(self._windows) >= limits.SENDERS:
            self.publish(self.record.addresses, self.record.relays)
        ours = (self.record.id, self.record.nonce, self._swarm)
        if (recipient, outer.get("nonce"), outer.get("swarm")) != ours:
            if salt in self._greeted:
                raise ReplayError("a replayed hello")
            self._greeted[salt] = None
            return None
        counter, sealed = outer.get("counter"), outer.get("message")
        if type(counter) is not int or counter < 0 or type(sealed) is not bytes:
            raise PeerError("an envelope without its message")
        bound = _binding(sender, self.record, counter)
        message = _open(self._pair_key(sender.id), salt, sealed, bound)
        self._count(sender.id + sender.nonce, counter)
        return message

    def seal_answer(self, envelope: Envelope, message: Fields) -> bytes:
        return _answer(_MESSAGE, self._pair_key(envelope.sender.id), envelope.salt, message)

    def seal_greeting(self, request: bytes, seen: str, *, busy: bool = False) -> bytes:
        fields: Fields = {"version": VERSION, "from": self.record.signed, "swarm": self._swarm}
        fields |= {"seen": seen, "busy": True} if busy else {"seen": seen}
        return _answer(_GREETING, self._swarm_key, request[:_SALT], fields)

    def open_answer(
        self, to: PeerRecord | None, request: bytes, answer: bytes
    ) -> Fields | Greeting:
        form, salt, sealed = answer[:1], answer[1 : 1 + _SALT], answer[1 + _SALT :]
        bound = b"answer" + form + request[:_SALT]
        if to and form == _MESSAGE:
            return _open(self._pair_key(to.id), salt, sealed, bound)
        fields = _open(self._swarm_key, salt, sealed, bound)
        _check_version(fields)
        try:
            (dimensions, operator), seen = fields["swarm"][:2], fields["seen"]
            swarm = SwarmSettings(dimensions, operator)
            if type(seen) is not str:
                raise TypeError("the host is not text")
            return Greeting(read_record(fields["from"]), swarm, seen[:64], "busy" in fields)
        except (ValueError, TypeError, LookupError):
            raise PeerError("a malformed greeting") from None

    def _pair_key(self, peer: bytes) -> bytes:
        if (key := self._pair_keys.get(peer)) is None:
            try:
                public = bindings.crypto_sign_ed25519_pk_to_curve25519(peer)
                shared = bindings.crypto_scalarmult(self._private, public)
            except CryptoError:
                raise PeerError("an unusable key") from None
            both = b"".join(sorted((peer, self.record.id)))
            key = blake2b(shared + both, key=self._swarm_key, digest_size=32).digest()
            self._pair_keys[peer] = key
        return key

    def _count(self, sender: bytes, counter: int) -> None:
        """Bit n of a window says whether the counter n below the highest has been seen."""
        highest, seen = self._windows.get(sender) or (counter, 0)
        if counter > highest:
            highest, seen = counter, seen << min(counter - highest, _WINDOW) & (1 << _WINDOW) - 1
        if highest - counter >= _WINDOW or seen >> (highest - counter) & 1:
            raise ReplayError("a replayed request")
        self._windows[sender] = (highest, seen | 1 << (highest - counter))


def _check_version(fields: Fields) -> None:
    if (version := fields.get("version")) != VERSION:
        raise VersionError(f"protocol version {version if type(version) is int else 'unknown'}")


def _binding(sender: PeerRecord, recipient: PeerRecord, counter: int) -> bytes:
    return recipient.id + recipient.nonce + counter.to_bytes(8, "big") + sender.signed


def _answer(form: bytes, key: bytes, request_salt: bytes, fields: Fields) -> bytes:
    salt = os.urandom(_SALT)
    return form + salt + _seal(key, salt, pack(fields), b"answer" + form + request_salt)


def _seal(key: bytes, salt: bytes, plain: bytes, bound: bytes) -> bytes:
    return bindings.crypto_aead_xchacha20poly1305_ietf_encrypt(plain, bound, salt, key)


def _open(key: bytes, salt: bytes, sealed: bytes, bound: bytes) -> Fields:
    try:
        plain = bindings.crypto_aead_xchacha20poly1305_ietf_decrypt(sealed, bound, salt, key)
    except (CryptoError, ValueError):
        raise StrangerError("a seal that does not open") from None
    return unpack(plain)
