"""Messages as msgpack maps. A decoded message is valid, so no handler checks it again.

A field has one meaning and one check in every kind of message. Unknown fields are ignored.
"""

import dataclasses
import math
from collections.abc import Callable
from functools import cache
from typing import Any

import msgpack
import numpy as np
from numpy.typing import NDArray

from peerprofile import limits
from peerprofile.errors import PeerError
from peerprofile.protocol import messages
from peerprofile.protocol.absentee.ballot import HANDLE_BYTES, STAMP_BYTES
from peerprofile.protocol.messages import Card, Entry, Message
from peerprofile.protocol.records import read_record
from peerprofile.protocol.swarm import SwarmSettings
from peerprofile.protocol.vectors import Array
from peerprofile.taste.ballots import Ballot
from peerprofile.taste.fingerprint import Fingerprint
from peerprofile.taste.names import is_name

# The wire format's names: each message's kind, and its fields in the order that they are written.
# These strings are released, so they stay as they are however a class or attribute is renamed.
WIRE_NAMES: dict[type[Message], tuple[str, tuple[str, ...]]] = {
    messages.Ping: ("ping", ("profile", "card")),
    messages.Probe: ("probe", ("profile", "fingerprint", "entries")),
    messages.Refresh: (
        "refresh",
        (
            "profile",
            "have",
            "vector",
            "degree",
            "lease",
            "linked",
            "entries",
            "fingerprint",
            "card",
        ),
    ),
    messages.Unlink: ("unlink", ("profile",)),
    messages.Leave: ("leave", ("profile",)),
    messages.Shuffle: ("shuffle", ("profile", "phi", "entries")),
    messages.Compare: ("compare", ("profile", "entries", "card")),
    messages.VoteRequest: ("poll", ("profile", "have")),
    messages.Vote: ("vote", ("profile", "ballot")),
    messages.DigestRequest: ("since", ("profile", "cursor", "card")),
    messages.Digest: ("digest", ("profile", "cursor", "stamps", "date")),
    messages.Fetch: ("fetch", ("profile", "handles", "stamps")),
    messages.Delivery: ("delivery", ("profile", "ballots", "handled", "patches")),
    messages.Withdraw: ("withdraw", ("profile", "ballots")),
}
_CLASSES = {kind: message for message, (kind, _) in WIRE_NAMES.items()}
# For each class, its wire names beside the attributes that hold them.
_FIELDS = {
    message: list(zip(names, (field.name for field in dataclasses.fields(message)), strict=True))
    for message, (_, names) in WIRE_NAMES.items()
}


class UnknownKindError(PeerError):
    """Most likely from a newer release."""


# One packer for all, since making it costs more than using it. It holds the GIL while it packs.
pack: Callable[[object], bytes] = msgpack.Packer(use_single_float=True).pack


def unpack(data: bytes) -> dict[str, Any]:
    try:
        fields = msgpack.unpackb(
            data, use_list=False, max_array_len=limits.ARRAY_LENGTH, max_map_len=limits.MAP_LENGTH
        )
    except (ValueError, TypeError, OverflowError, msgpack.UnpackException):
        raise PeerError("not msgpack, or too large or deep") from None
    if type(fields) is not dict:
        raise PeerError("not a map")
    return fields


class Codec:
    """Turns messages into maps and back, for a swarm with these settings."""

    def __init__(self, swarm: SwarmSettings) -> None:
        self._size = swarm.dimensions
        self._vector_size = self._size * (2 if swarm.operator == "square" else 1)
        self._upper, self._mirror = _triangle(self._size)
        self._writers: dict[str, Callable[[Any], Any]] = {
            "fingerprint": lambda fingerprint: fingerprint.packed,
            "vector": lambda vector: vector.astype("<f4").tobytes(),
            "phi": lambda phi: phi.take(self._upper).astype("<f4").tobytes(),
            "entries": lambda entries: [(c.signed, age, p, s) for c, age, p, s in entries],
            "ballot": lambda ballot: (ballot.kinds, ballot.counts, ballot.keys, ballot.items),
        }
        self._readers: dict[str, Callable[[Any], Any]] = {
            "profile": self._profile,
            "fingerprint": lambda packed: Fingerprint(_bytes(packed)),
            "have": _version,
            "vector": lambda packed: _floats(packed, self._vector_size, 2 * limits.COORDINATES),
            "phi": lambda packed: _floats(packed, len(self._upper), limits.PHI).take(self._mirror),
            "degree": lambda degree: _number(degree, limits.LINKS),
            "lease": lambda lease: _number(lease, limits.LEASE),
            "linked": bool,
            "entries": self._entries,
            "ballot": lambda parts: Ballot(parts[0], parts[1], parts[2], tuple(parts[3])),
            "card": _card,
            "cursor": _version,
            "stamps": lambda stamps: _joined(stamps, STAMP_BYTES, limits.MEMBERS + 1),
            "date": _whole,
            "handles": lambda handles: _joined(handles, HANDLE_BYTES, limits.FETCHED),
            "ballots": _ballots,
            "patches": _ballots,
            "handled": lambda handled: int(_number(handled, limits.FETCHED)),
        }

    def encode(self, message: Message) -> dict[str, Any]:
        fields = {"kind": WIRE_NAMES[type(message)][0]}
        for name, attribute in _FIELDS[type(message)]:
            if (value := getattr(message, attribute)) is not None:
                fields[name] = self._writers[name](value) if name in self._writers else value
        return fields

    def decode(self, fields: dict[str, Any], *, local: bool) -> Message:
        """Only a `local` sender, one on this machine, is believed about loopback addresses."""
        name = fields.get("kind")
        if type(name) is not str:
            raise PeerError("a message of no kind")
        if (kind := _CLASSES.get(name)) is None:
            raise UnknownKindError(f"unknown kind {name[:32]!r}")
        try:
            values = {
                attribute: self._readers[field](fields[field])
                for field, attribute in _FIELDS[kind]
                if field in fields
            }
            if not local and "entries" in values:
                values["entries"] = tuple(e for e in values["entries"] if not e.record.loopback)
            return kind(**values)
        except (ValueError, TypeError, LookupError) as error:
            raise PeerError(f"an invalid {name}: {error}") from None

    def _profile(self, profile: object) -> bytes:
        if type(profile) is not bytes or len(profile) != self._size:
            raise ValueError("a profile of the wrong size")
        return profile

    def _entries(self, entries: Any) -> tuple[Entry, ...]:
        if type(entries) is not tuple or len(entries) > limits.ENTRIES:
            raise ValueError("too many entries")
        read = []
        for signed, age, profile, similarity, *_ in entries:
            # As `_number` and `_profile` check, but in line: a round brings about 70 entries.
            in_range = 0 <= age <= limits.AGE and 0 <= similarity <= 1
            if not in_range or type(profile) is not bytes or len(profile) != self._size:
                raise ValueError("an entry out of range")
            read.append(Entry(read_record(signed), age, profile, similarity))
        return tuple(read)


@cache
def _triangle(size: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Φ is symmetric, so half is sent: where that half lies in Φ, and where Φ lies in that half."""
    rows, columns = np.triu_indices(size)
    mirror = np.zeros((size, size), np.intp)
    mirror[rows, columns] = mirror[columns, rows] = np.arange(len(rows))
    return rows * size + columns, mirror


def _bytes(value: object) -> bytes:
    if type(value) is not bytes:
        raise ValueError("not bytes")
    return value


def _version(value: object) -> bytes:
    if len(version := _bytes(value)) > 16:
        raise ValueError("a version that is too long")
    return version


def _joined(value: object, each: int, most: int) -> bytes:
    if len(joined := _bytes(value)) % each or len(joined) > each * most:
        raise ValueError("a list of the wrong size")
    return joined


def _card(parts: Any) -> Card:
    summary, cursor, stamp, name, *_ = parts
    if name is not None and not is_name(name):
        raise ValueError("a name that is too long, or not plain text")
    return Card(_version(summary), _version(cursor), _joined(stamp, STAMP_BYTES, 1), name)


def _ballots(value: object) -> tuple[bytes, ...]:
    if type(value) is not tuple or len(value) > limits.FETCHED:
        raise ValueError("too many ballots")
    return tuple(map(_bytes, value))


def _whole(value: object) -> int:
    if type(value) is not int:
        raise ValueError("not a whole number")
    return value


def _number(value: Any, most: float) -> float:
    if not 0 <= value <= most:  # false for NaN, and a TypeError for what is no number
        raise ValueError("a number out of range")
    return float(value)


def _floats(packed: object, count: int, longest: float) -> Array:
    floats = np.frombuffer(_bytes(packed), "<f4")
    numbers = floats.tolist()
    if len(numbers) != count or not math.hypot(*numbers) <= longest:  # also for NaN
        raise ValueError("numbers out of range, or the wrong count of them")
    return floats.astype(np.float64)
