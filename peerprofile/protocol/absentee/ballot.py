"""A ballot that its owner has signed for keeping, and the stamp that says which of two is newer."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from hashlib import blake2b
from typing import Any, NamedTuple

import msgpack
from nacl.exceptions import CryptoError
from nacl.signing import SigningKey, VerifyKey

from peerprofile import limits
from peerprofile.errors import PeerError
from peerprofile.taste.ballots import Ballot
from peerprofile.taste.names import is_name

_PURPOSE = b"peerprofile absentee ballot"
_SIGNATURE_BYTES = 64
_MALFORMED = (ValueError, TypeError, LookupError, OverflowError, msgpack.UnpackException)

# A handle is the start of a peer's id. It is long enough that nobody can make a key to match one.
HANDLE_BYTES = 8
# A stamp is the owner's handle, the serial, a hash of the signed bytes, and a last byte that is 1
# for a ballot with no likes. So of two stamps of one owner, the greater is the newer.
_SERIAL_BYTES, _HASH_BYTES = 6, 5
STAMP_BYTES = HANDLE_BYTES + _SERIAL_BYTES + _HASH_BYTES + 1


class BallotError(PeerError):
    """A ballot that is refused. The message is the cause by which it is counted."""


class Content(NamedTuple):
    """What the owner chooses to say."""

    likes: Ballot
    name: str
    # The handles of the members that the owner has blocked. Honest carriers withhold it from them.
    hidden_from: bytes


WITHDRAWAL = Content(Ballot.of(()), "", b"")


@dataclass(frozen=True, slots=True, eq=False)
class AbsenteeBallot:
    """A verified ballot. Its titles stay inside `signed` until a query needs them."""

    owner: bytes
    serial: int
    date: int  # Unix time
    # The serial at which the owner last signed above a ballot from another copy of its folder.
    forked: int
    name: str
    hidden_from: bytes
    version: bytes  # these three are those of `likes()`
    counts: bytes
    keys: bytes
    handle: bytes  # its owner's
    stamp: bytes
    stamp_hash: int  # its part in a box's summary
    signed: bytes

    @property
    def size(self) -> int:
        return len(self.counts)

    @property
    def expires(self) -> int:
        return self.date + limits.BALLOT_SECONDS

    def likes(self) -> Ballot:
        kinds, _, _, items = _unpack(self.signed)[6][:4]
        return Ballot.checked_before(kinds, self.counts, self.keys, items, self.version)

    def says(self, content: Content) -> bool:
        ours = (self.version, self.name, self.hidden_from)
        return ours == (content.likes.version, content.name, content.hidden_from)

    def is_hidden_from(self, peer: bytes) -> bool:
        return bool(self.hidden_from) and handle(peer) in split(self.hidden_from, HANDLE_BYTES)


def handle(id_or_stamp: bytes) -> bytes:
    return id_or_stamp[:HANDLE_BYTES]


def handles(peers: Iterable[bytes]) -> bytes:
    return b"".join(sorted(map(handle, peers)))


def split(joined: bytes, size: int) -> list[bytes]:
    return _pieces(size).findall(joined)


def serial_of(stamp: bytes) -> int:
    return int.from_bytes(stamp[HANDLE_BYTES : HANDLE_BYTES + _SERIAL_BYTES])


def is_empty(stamp: bytes) -> bool:
    return stamp[-1] == 1


def sign_ballot(
    key: SigningKey, swarm_id: bytes, content: Content, serial: int, date: int, forked: int = 0
) -> bytes:
    likes = content.likes
    parts = (likes.kinds, likes.counts, likes.keys, likes.items)
    fields = (bytes(key.verify_key), serial, date, forked, content.name, content.hidden_from, parts)
    body: bytes = msgpack.packb(fields)
    return key.sign(_PURPOSE + swarm_id + body).signature + body


def read_ballot(swarm_id: bytes, signed: bytes) -> AbsenteeBallot:
    """Raises BallotError. The swarm is signed for but not sent, so another's looks forged."""
    if len(signed) > limits.ABSENTEE_BYTES:
        raise BallotError("oversized")
    try:
        owner, serial, date, forked, name, hidden_from, parts = _unpack(signed)[:7]
        signature, body = signed[:_SIGNATURE_BYTES], signed[_SIGNATURE_BYTES:]
        VerifyKey(owner).verify(_PURPOSE + swarm_id + body, signature)
        if {type(serial), type(date), type(forked)} != {int} or type(hidden_from) is not bytes:
            raise TypeError("a field of the wrong type")
        if not is_name(name) or type(parts[3]) is not tuple:
            raise ValueError("a name or a list of likes that is none")
        likes = Ballot(*parts[:4])
        hashed = blake2b(signed, digest_size=_HASH_BYTES).digest()
        stamp = handle(owner) + serial.to_bytes(_SERIAL_BYTES) + hashed + bytes([not likes.items])
    except CryptoError:
        raise BallotError("forged") from None
    except _MALFORMED:
        raise BallotError("malformed") from None
    about = (likes.version, likes.counts, likes.keys)
    names = handle(owner), stamp, int.from_bytes(blake2b(stamp, digest_size=8).digest())
    return AbsenteeBallot(owner, serial, date, forked, name, hidden_from, *about, *names, signed)


def likes_in(signed: bytes) -> Ballot:
    """The likes in a signed ballot, with no check of its signature. Raises BallotError."""
    try:
        return Ballot(*_unpack(signed)[6][:4])
    except _MALFORMED:
        raise BallotError("malformed") from None


@cache
def _pieces(size: int) -> re.Pattern[bytes]:
    """Several times quicker than slicing, over the hundreds of stamps in a digest."""
    return re.compile(b".{1,%d}" % size, re.DOTALL)


def _unpack(signed: bytes) -> tuple[Any, ...]:
    body = memoryview(signed)[_SIGNATURE_BYTES:]
    return tuple(msgpack.unpackb(body, use_list=False, max_array_len=limits.ARRAY_LENGTH))
