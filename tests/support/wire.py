"""A second implementation of docs/protocol.md's envelopes, which imports nothing of peerprofile.

It checks that page against the daemon, and can say things that the daemon never would.
"""

import os
from hashlib import blake2b
from typing import NamedTuple

import msgpack
from nacl import bindings
from nacl.signing import SigningKey, VerifyKey

PROFILE = bytes(16)
PING = {"kind": "ping", "profile": PROFILE}
POLL = {"kind": "poll", "profile": PROFILE, "have": b""}


class Record(NamedTuple):
    id: bytes
    serial: int
    nonce: bytes
    addresses: list
    relays: list
    likes: tuple = (b"", b"", 0)
    features: int = 0


def read_record(signed):
    record = Record(*msgpack.unpackb(signed[64:]))
    VerifyKey(record.id).verify(b"peerprofile contact" + signed[64:], signed[:64])
    return record


def sign(key, fields):
    body = msgpack.packb(fields)
    return key.sign(b"peerprofile contact" + body).signature + body


def _seal(key, salt, fields, bound):
    plain = fields if isinstance(fields, bytes) else msgpack.packb(fields)
    return salt + bindings.crypto_aead_xchacha20poly1305_ietf_encrypt(plain, bound, salt, key)


def _open(key, salt, sealed, bound):
    plain = bindings.crypto_aead_xchacha20poly1305_ietf_decrypt(sealed, bound, salt, key)
    return msgpack.unpackb(plain)


def _binding(outer):
    return outer["to"] + outer["nonce"] + outer["counter"].to_bytes(8, "big") + outer["from"]


class Member:
    """A message is a map, or bytes that stand for a packed one. Keywords replace outer fields."""

    def __init__(self, secret, addresses=(), seed=None):
        self.key = SigningKey(seed or os.urandom(32))
        self.id = bytes(self.key.verify_key)
        self._swarm_key = blake2b(secret.encode(), digest_size=32, person=b"swarm key").digest()
        self._counter = 0
        self.move(addresses)

    def move(self, addresses, serial=1):
        self.signed = sign(
            self.key, Record(self.id, serial, os.urandom(12), [*map(str, addresses)], [])
        )

    def sealed(self, fields, bound=b"request"):
        """Under the swarm's key, after its salt."""
        return _seal(self._swarm_key, os.urandom(24), fields, bound)

    def hello(self, **outer):
        return self.sealed(self._outer() | outer)

    def request(self, to, message, **outer):
        """`to` is anything with the `id` and `nonce` of a record."""
        self._counter += 1
        salt, named = os.urandom(24), {"to": to.id, "nonce": to.nonce, "counter": self._counter}
        outer = self._outer() | named | outer
        sealed = _seal(self._pair_key(to.id), salt, message, _binding(outer))[24:]
        return _seal(self._swarm_key, salt, {"message": sealed} | outer, b"request")

    def open_request(self, request):
        """The outer fields, and the message if there is one that is from or for this member."""
        outer = _open(self._swarm_key, request[:24], request[24:], b"request")
        ends = {read_record(outer["from"]).id, outer.get("to")}
        if "message" not in outer or self.id not in ends:
            return outer, None
        [other] = ends - {self.id}
        return outer, _open(self._pair_key(other), request[:24], outer["message"], _binding(outer))

    def answer(self, request, message):
        asker = read_record(self.open_request(request)[0]["from"]).id
        bound = b"answer\0" + request[:24]
        return b"\0" + _seal(self._pair_key(asker), os.urandom(24), message, bound)

    def greeting(self, request, **fields):
        fields = self._outer() | {"seen": "127.0.0.1"} | fields
        return b"\1" + self.sealed(fields, b"answer\1" + request[:24])

    def open_answer(self, other, request, answer):
        """A message or a greeting. `other` is the id of the exchange's other end."""
        key = self._swarm_key if answer[0] else self._pair_key(other)
        return _open(key, answer[1:25], answer[25:], b"answer" + answer[:1] + request[:24])

    def _outer(self):
        return {"version": 1, "from": self.signed, "swarm": [16, "shift"]}

    def _pair_key(self, other):
        public = bindings.crypto_sign_ed25519_pk_to_curve25519(other)
        shared = bindings.crypto_scalarmult(bytes(self.key.to_curve25519_private_key()), public)
        both = b"".join(sorted((self.id, other)))
        return blake2b(shared + both, key=self._swarm_key, digest_size=32).digest()
