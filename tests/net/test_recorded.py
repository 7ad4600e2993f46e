"""Bytes that a released version sent. They are never written again: every release must read them.

Run this file to record the samples of a new protocol version.
"""

import json
import struct
from pathlib import Path

import pytest

from peerprofile.net.discovery.invites import Invite
from peerprofile.net.envelopes import VERSION, Sealer
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.codec import Codec, pack, unpack
from peerprofile.protocol.records import read_record
from peerprofile.protocol.swarm import SwarmSettings
from peerprofile.taste.ballots import Ballot, open_item
from peerprofile.taste.fingerprint import Fingerprint
from peerprofile.taste.items import Item

SAMPLES = Path(__file__).parent / "samples"
SECRET, SWARM = "the secret of the samples", SwarmSettings(2)
ADDRESSES = (Address("192.0.2.1", 7700), Address("2001:db8::1", 7700), Address("ann.example", 80))
RELAYS = (Address("192.0.2.2", 7700),)
LIKES = [
    Item("film", "Seven", 1995, ids=("imdb:tt0114369",), aliases=("Se7en",)),
    Item("film", "The Godfather: Part II", 1974),
    Item("series", "Fargo", 2014),
    Item("episode", "Lost: Pilot", 2004),
    Item("book", "Les Misérables", author="Victor Hugo", ids=("isbn:9780140444308",)),
    Item("artist", "Simon & Garfunkel"),
    Item("other", "M42"),
]
LIKES_VERSION = (Fingerprint.of(LIKES).version, Ballot.of(LIKES).version, len(LIKES))


def exchanges(signed):
    """Each request's fields with its answer's. `signed` is the record in their entries."""
    ballot, probe = Ballot.of(LIKES), {"fingerprint": Fingerprint.of(LIKES).packed}
    told = {"entries": [[signed, 2.5, b"\0\x81", 0.5]]}
    refresh = {"have": Fingerprint.of(LIKES).version, "vector": struct.pack("<2f", 1, -2)}
    refresh |= {"degree": 1.5, "lease": 30.0, "linked": True} | told
    shuffle = {"phi": struct.pack("<3f", 1, 2, 3)} | told
    vote = {"ballot": [ballot.kinds, ballot.counts, ballot.keys, ballot.items]}

    def message(kind, fields=()):
        return {"kind": kind, "profile": b"\x7f\0", **dict(fields)}

    return {
        "ping": (message("ping"), message("ping")),
        "probe": (message("probe", probe | {"entries": []}), message("probe", probe | told)),
        "refresh": (message("refresh", refresh | probe), message("refresh", refresh)),
        "unlink": (message("unlink"), message("ping")),
        "leave": (message("leave"), message("ping")),
        "shuffle": (message("shuffle", shuffle), message("shuffle", shuffle)),
        "compare": (message("compare", told), message("compare", told)),
        "poll": (message("poll", {"have": b""}), message("vote", vote)),
        "poll again": (message("poll", {"have": ballot.version}), message("vote")),
    }


def sealers():
    return [Sealer(bytes([number]) * 32, SECRET, SWARM, 1) for number in (1, 2)]


def record():
    (ann, ben), codec = sealers(), Codec(SWARM)
    ann.publish(ADDRESSES, RELAYS)
    ann.publish_likes(LIKES_VERSION)
    hello = ann.seal_request(None, None)
    sent = {"records": [ann.record.signed, ben.record.signed]}
    sent["hello"] = [hello, ben.seal_greeting(hello, ADDRESSES[0].host)]
    for name, pair in exchanges(ann.record.signed).items():
        asked, answer = (codec.encode(codec.decode(unpack(pack(f)), local=False)) for f in pair)
        request = ann.seal_request(ben.record, asked)
        sent[name] = [request, ben.seal_answer(ben.open_envelope(request), answer)]
    sample = {name: [part.hex() for part in parts] for name, parts in sent.items()}
    sample["invite"] = str(Invite(SECRET, SWARM, ADDRESSES))
    with (SAMPLES / f"version-{VERSION}.json").open("x") as file:
        print(json.dumps(sample, indent=1), file=file)


class Recording:
    def __init__(self, version):
        self.sample = json.loads((SAMPLES / f"version-{version}.json").read_text())
        self.ann, self.ben = sealers()
        self.ann.record, self.ben.record = map(read_record, self.sent("records"))

    def sent(self, name):
        return map(bytes.fromhex, self.sample[name])

    def opened(self, name):
        request, answer = self.sent(name)
        envelope = self.ben.open_envelope(request)
        assert envelope.sender.id == self.ann.record.id
        to = None if name == "hello" else self.ben.record
        return self.ben.open_message(envelope), self.ann.open_answer(to, request, answer)


@pytest.fixture(params=range(1, VERSION + 1))
def recording(request):
    return Recording(request.param)


def test_every_exchange_opens_and_holds_what_this_release_would_say(recording):
    """So titles still give the same keys and bits, without which releases would not match."""
    codec = Codec(SWARM)
    for name, pair in exchanges(recording.ann.record.signed).items():
        for fields, expected in zip(recording.opened(name), pair, strict=True):
            assert fields == unpack(pack(expected)), name
            written = unpack(pack(codec.encode(codec.decode(fields, local=False))))
            assert written.items() >= fields.items(), name


def test_every_message_is_written_as_the_recorded_bytes(recording):
    codec, kinds = Codec(SWARM), set()
    for name in exchanges(recording.ann.record.signed):
        for fields in recording.opened(name):
            assert pack(codec.encode(codec.decode(fields, local=False))) == pack(fields), name
            kinds.add(fields["kind"])
    assert len(kinds) == 9


def test_numbers_and_items_mean_what_they_meant(recording):
    def answer(name):
        return Codec(SWARM).decode(recording.opened(name)[1], local=False)

    assert answer("shuffle").phi.tolist() == [[1, 2], [2, 3]]
    assert answer("refresh").vector.tolist() == [1, -2]
    assert set(map(open_item, answer("poll").ballot.items)) == set(LIKES)


def test_the_record_the_greeting_and_the_invite_are_read(recording):
    record, (message, greeting) = recording.ann.record, recording.opened("hello")
    assert (record.serial, record.addresses, record.relays) == (3, ADDRESSES, RELAYS)
    assert record.likes == LIKES_VERSION
    assert (message, greeting.swarm, greeting.seen) == (None, SWARM, "192.0.2.1")
    assert greeting.record.signed == recording.ben.record.signed
    assert Invite.parse(recording.sample["invite"]) == Invite(SECRET, SWARM, ADDRESSES)


if __name__ == "__main__":
    record()
