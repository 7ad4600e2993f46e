import math

import msgpack
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from peerprofile import limits
from peerprofile.errors import PeerError
from peerprofile.protocol.codec import WIRE_NAMES, Codec, UnknownKindError, pack, unpack
from peerprofile.protocol.swarm import SwarmSettings
from peerprofile.taste.ballots import Ballot
from peerprofile.taste.items import Item
from tests.support.strategies import values
from tests.support.wire import Member

CODEC = Codec(SwarmSettings(2))
SIGNED = Member("a secret", ["192.0.2.1:7700"], bytes(32)).signed
BALLOT = Ballot.of([Item.parse("Heat (1995)")])
PARTS = [BALLOT.kinds, BALLOT.counts, BALLOT.keys, BALLOT.items]


def floats(*numbers):
    return np.array(numbers, "<f4").tobytes()


# Every field of every kind. A kind ignores those of the others.
GOOD = {
    "profile": b"\x7f\0",
    "fingerprint": b"\1\0\2\0",
    "have": bytes(8),
    "vector": floats(1, -2),
    "phi": floats(1, 2, 3),
    "degree": 1.5,
    "lease": 30,
    "linked": True,
    "entries": [[SIGNED, 2, b"\0\x7f", 0.5]],
    "ballot": PARTS,
    "card": [bytes(8), bytes(8), bytes(20), "Ann"],
    "cursor": bytes(8),
    "stamps": bytes(40),
    "date": 1_800_000_000,
    "handles": bytes(16),
    "ballots": [b"checked by the ballot box"],
    "patches": [b"checked by the ballot box"],
    "handled": 2,
}
NOT_NUMBERS = [math.nan, math.inf, -math.inf, -1, 1e30, "1", None, b"1", [1]]
BAD = {
    ("ping", "profile"): [b"", bytes(3), "ab", None, [0, 0]],
    ("probe", "fingerprint"): [
        b"\xff" * 512,
        np.arange(2 * limits.SHARED_LIKES + 1, dtype="<u2").tobytes(),
        b"\2\0\1\0",
        b"\1",
        "ab",
        None,
    ],
    ("ping", "card"): [
        *([b"", b"", b"", name] for name in ("n" * 41, "\x1b[2J", b"Ann")),
        *([b"", b"", bytes(19), None], [bytes(17), b"", b"", None], [b""], 7),
    ],
    ("digest", "stamps"): [bytes(21), bytes(20 * (limits.MEMBERS + 2)), "text"],
    ("digest", "date"): [1.5, "1", None],
    ("fetch", "handles"): [bytes(7), bytes(8 * (limits.FETCHED + 1))],
    ("delivery", "ballots"): [b"ab", ["text"], [b""] * (limits.FETCHED + 1)],
    ("delivery", "handled"): NOT_NUMBERS,
    ("poll", "have"): [bytes(17), "", None],
    ("refresh", "vector"): [
        *(floats(1, bad) for bad in (math.nan, math.inf, -math.inf, 3e38, 201)),
        *(floats(1), floats(1, 2, 3), bytes(7), [1, 2]),
    ],
    ("shuffle", "phi"): [
        *(floats(1, bad, 1) for bad in (math.nan, math.inf, 3e38, 2 * limits.PHI)),
        *(floats(1, 2, 2, 3), b""),
    ],
    ("refresh", "degree"): [*NOT_NUMBERS, limits.LINKS + 1],
    ("refresh", "lease"): [*NOT_NUMBERS, limits.LEASE + 1],
    ("compare", "entries"): [
        *([[SIGNED, age, b"ab", 0]] for age in NOT_NUMBERS),
        *([[SIGNED, 0, b"ab", similarity]] for similarity in (*NOT_NUMBERS, 1.01)),
        *([[SIGNED, 0, b"abc", 0]], [[SIGNED[:-1], 0, b"ab", 0]], [[{}, 0, b"ab", 0]], [[]], {}),
        GOOD["entries"] * (limits.ENTRIES + 1),
    ],
    ("vote", "ballot"): [
        [part * (limits.SHARED_LIKES + 1) for part in PARTS],
        [*PARTS[:3], [bytes(limits.BALLOT_BYTES + 1)]],
        [*PARTS[:3], ["text"]],
        [PARTS[0], b"\0", b"", PARTS[3]],
        [PARTS[0], b"\x09", bytes(72), PARTS[3]],
        [*PARTS[:2], bytes(7), PARTS[3]],
        PARTS[:3],
    ],
}
KINDS = sorted(kind for kind, _ in WIRE_NAMES.values())


def decode(fields, codec=CODEC):
    return codec.decode(unpack(msgpack.packb(fields)), local=True)


def check_sound(data):
    """Refused as the peer's mistake, or a message that we could have sent ourselves."""
    try:
        message = CODEC.decode(unpack(data), local=True)
    except PeerError:
        return
    written = pack(CODEC.encode(message))
    assert pack(CODEC.encode(CODEC.decode(unpack(written), local=True))) == written


@pytest.mark.parametrize("kind", KINDS)
def test_a_message_is_written_as_it_was_read(kind):
    written = CODEC.encode(decode(GOOD | {"kind": kind}))
    expected = {name: (GOOD | {"kind": kind})[name] for name in written}
    assert unpack(pack(written)) == unpack(pack(expected))


def test_phi_comes_out_symmetric_and_square_doubles_the_vector():
    assert decode(GOOD | {"kind": "shuffle"}).phi.tolist() == [[1, 2], [2, 3]]
    square = Codec(SwarmSettings(2, "square"))
    assert len(decode(GOOD | {"kind": "refresh", "vector": bytes(16)}, square).vector) == 4
    with pytest.raises(PeerError):
        decode(GOOD | {"kind": "refresh"}, square)


@pytest.mark.parametrize(("kind", "name"), BAD)
def test_a_value_out_of_range_is_rejected(kind, name):
    for value in BAD[kind, name]:
        with pytest.raises(PeerError):
            print(value, decode(GOOD | {"kind": kind, name: value}))


def test_a_missing_field_and_an_unknown_kind_are_told_apart():
    with pytest.raises(PeerError, match="invalid probe"):
        decode({"kind": "probe", "profile": b"ab"})
    with pytest.raises(UnknownKindError):
        decode({"kind": "trade"})


@pytest.mark.parametrize(
    "data",
    [
        *(
            b"",
            b"\xc1",
            b"\x90",
            b"\x80\x80",
            b"\x81\x01\x01",
            b"\x81\x90\x01",
            b"\x81\xa1\xff\x01",
        ),
        *(b"\xdf\xff\xff\xff\xff", b"\x81\xa1a\xc6\xff\xff\xff\xff", b"\x81\xa1a\xd4\xff\0"),
        pytest.param(b"\x81\xa1a" * 40_000, id="nested"),
        pytest.param(msgpack.packb({"a": [0] * (limits.ARRAY_LENGTH + 1)}), id="long"),
    ],
)
def test_what_is_not_a_small_map_is_rejected(data):
    with pytest.raises(PeerError):
        unpack(data)


@given(st.sampled_from([*BAD, ("refresh", "linked"), ("ping", "kind")]), values)
def test_any_value_in_any_field(place, value):
    check_sound(msgpack.packb(GOOD | {"kind": place[0], place[1]: value}))


@given(st.sampled_from(KINDS), st.integers(0, 999), st.binary(max_size=6), st.integers(0, 6))
def test_any_damage_to_a_message(kind, place, inserted, removed):
    data = pack(CODEC.encode(decode(GOOD | {"kind": kind})))
    check_sound(data[: place % len(data)] + inserted + data[place % len(data) + removed :])
