"""The bytes of absentee ballots and their messages, which every later release must read."""

import msgpack
import pytest
from nacl.signing import SigningKey

from peerprofile.protocol.absentee.ballot import Content, read_ballot, sign_ballot
from peerprofile.protocol.codec import Codec, pack, unpack
from peerprofile.protocol.messages import (
    Card,
    Delivery,
    Digest,
    DigestRequest,
    Fetch,
    Ping,
    Withdraw,
)
from peerprofile.protocol.swarm import SwarmSettings
from peerprofile.taste.ballots import Ballot
from peerprofile.taste.items import Item

SIGNED = bytes.fromhex(
    "5e25197d2ba2e77e1d1c12205a7dc6af11c6aa3bb1feb22911cec5d6ebacaced3350eca81e026d5abecc8873"
    "07895e82f5c5b234ad156c14275d3d0d7b13dc0097c4208a88e3dd7409f195fd52db2d3cba5d72ca6709bf1d"
    "94121bf3748801b40f6f5cce6b36ec80ce6b36ec8100a3416e6ec408000102030405060794c40100c40101c4"
    "082098cdcbb4f9d86991c41096a466696c6da352616ecd07c1c09090"
)
STAMP = bytes.fromhex("8a88e3dd7409f19500006b36ec80ed1e269e7800")
PROFILE, CARD = b"\x7f\0", Card(b"summary", b"cursor", STAMP, "Ann")
WRITTEN_CARD = [b"summary", b"cursor", STAMP, "Ann"]


def test_a_ballot_is_signed_and_read_as_recorded():
    content = Content(Ballot.of([Item("film", "Ran", 1985)]), "Ann", bytes(range(8)))
    key = SigningKey(bytes([1]) * 32)
    assert sign_ballot(key, bytes(32), content, 1_798_761_600, 1_798_761_601) == SIGNED
    ballot = read_ballot(bytes(32), SIGNED)
    assert ballot.says(content) and (ballot.stamp, ballot.date) == (STAMP, 1_798_761_601)


@pytest.mark.parametrize(
    ("message", "kind", "fields"),
    [
        (Ping(PROFILE, CARD), "ping", {"card": WRITTEN_CARD}),
        (DigestRequest(PROFILE, b"c", CARD), "since", {"cursor": b"c", "card": WRITTEN_CARD}),
        (Digest(PROFILE, b"c", STAMP, 7), "digest", {"cursor": b"c", "stamps": STAMP, "date": 7}),
        (Fetch(PROFILE, STAMP[:8], STAMP), "fetch", {"handles": STAMP[:8], "stamps": STAMP}),
        (
            Delivery(PROFILE, (SIGNED,), 1, (b"p",)),
            "delivery",
            {"ballots": [SIGNED], "handled": 1, "patches": [b"p"]},
        ),
        (Withdraw(PROFILE, (SIGNED,)), "withdraw", {"ballots": [SIGNED]}),
    ],
)
def test_each_message_has_these_bytes(message, kind, fields):
    codec, written = (
        Codec(SwarmSettings(2)),
        msgpack.packb({"kind": kind, "profile": PROFILE} | fields),
    )
    assert pack(codec.encode(message)) == written
    assert codec.decode(unpack(written), local=False) == message
