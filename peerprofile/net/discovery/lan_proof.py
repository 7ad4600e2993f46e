"""How members know each other's public announcements, with nothing to test guesses against.

A hash of the secret, however salted, would let anyone try guesses offline. So this follows the
idea of CPace: the secret picks a point G of the curve, and a peer announces x·G for a random x,
which is a uniformly random point whatever the secret. Two peers with the same G can both make
x·y·G. Each announces a tag of that for every point that it has seen, bound to its own addresses.
A stranger learns only whether the one guess behind its own point was right.
"""

import os
from collections import deque
from collections.abc import Mapping, Sequence
from contextlib import suppress
from hashlib import blake2b

from nacl import bindings
from nacl.exceptions import CryptoError

from peerprofile import limits
from peerprofile.net.keys import derive
from peerprofile.protocol.addresses import Address

_TAG_BYTES = 8
# As many as fit in one string of a TXT record.
_TAGS = 30


class LanProof:
    """Our side of the proof: what we announce, and the check of what others announce."""

    def __init__(self, secret: str, addresses: Sequence[Address]) -> None:
        base = bindings.crypto_core_ed25519_from_uniform(derive(secret.encode(), b"lan point"))
        self._scalar = bindings.crypto_core_ed25519_scalar_reduce(os.urandom(64))
        self._point = bindings.crypto_scalarmult_ed25519_noclamp(self._scalar, base)
        self._at = ",".join(map(str, addresses)).encode()
        self._tags = deque[bytes](maxlen=_TAGS)

    def announcement(self) -> dict[bytes, bytes | None]:
        return {b"point": self._point, b"at": self._at, b"tags": b"".join(self._tags)}

    def read(self, announcement: Mapping[bytes, bytes | None]) -> list[Address]:
        """Answer it in our own announcement. Gives its addresses, if it shows a member."""
        point, at, tags = (announcement.get(key) or b"" for key in (b"point", b"at", b"tags"))
        if len(point) != len(self._point) or point == self._point:
            return []
        try:
            shared = bindings.crypto_scalarmult_ed25519_noclamp(self._scalar, point)
        except CryptoError:  # not a point of the group
            return []
        if (ours := _tag(shared, self._point, point, self._at)) not in self._tags:
            self._tags.append(ours)
        if _tag(shared, point, self._point, at) not in tags:
            return []
        addresses = []
        for text in at.split(b",")[: limits.ADDRESSES]:
            with suppress(ValueError):
                addresses.append(Address.parse(text.decode()))
        return [a for a in addresses if a.is_dialable and a.scope in ("private", "public")]


def _tag(shared: bytes, writer: bytes, reader: bytes, at: bytes) -> bytes:
    return blake2b(writer + reader + at, key=shared, digest_size=_TAG_BYTES).digest()
