"""What a peer takes in from a carrier, and what it refuses."""

from collections import Counter
from random import Random
from types import SimpleNamespace

import pytest
from nacl.signing import SigningKey

from peerprofile import limits
from peerprofile.protocol.absentee.ballot import (
    STAMP_BYTES,
    WITHDRAWAL,
    Content,
    read_ballot,
    sign_ballot,
)
from peerprofile.protocol.absentee.carrier import Keeping
from peerprofile.protocol.absentee.patches import make_patch
from peerprofile.protocol.messages import Delivery, Digest, DigestRequest, Fetch, Request
from peerprofile.protocol.pace import Pace
from peerprofile.protocol.peer import Peer
from peerprofile.protocol.records import sign_record
from peerprofile.protocol.swarm import SwarmSettings
from peerprofile.taste.ballots import Ballot
from tests.support.swarms import items

TODAY, DAY, SWARM = 1_800_000_000, 86_400, b"our swarm"
OURS = items(*"abcd")


def key(number):
    return SigningKey(number.to_bytes(32))


def signed(owner=1, likes=("Heat (1995)",), serial=10, date=TODAY, swarm=SWARM, name="", more=b""):
    content = Content(Ballot.of(items(*likes)), name, more)
    return sign_ballot(key(owner), swarm, content, serial, date)


class Keeper:
    def __init__(self):
        self.refused = Counter()
        keeping = Keeping(key(0), SWARM, lambda: TODAY, lambda cause: self.refused.update([cause]))
        self.peer = Peer(keeping, SwarmSettings(), Random(0), Pace())
        self.peer.share(0, OURS)
        self.carrier = sign_record(key(2**40), 1, bytes(12), [])
        self.box, self.roster = self.peer.carrier.box, self.peer.carrier.roster

    def give(self, *ballots):
        request = Request(self.carrier, Fetch(bytes(16), b""))
        self.peer.receive(0, request, self.carrier, Delivery(bytes(16), ballots, 1))

    def holds(self, owner):
        return self.box.vote_of(bytes(key(owner).verify_key))


BAD = {
    "forged": ("forged", signed(owner=2, serial=11)[:64] + signed(serial=11)[64:]),
    "altered": ("forged", signed(serial=11).replace(b"Heat", b"Junk")),
    "other swarm": ("forged", signed(serial=11, swarm=b"another")),
    "replayed": ("replayed", signed(serial=9)),
    "expired": ("expired", signed(serial=11, date=TODAY - 90 * DAY)),
    "far future": ("postdated", signed(serial=11, date=TODAY + 8 * DAY)),
    "oversized": ("oversized", signed(serial=11, more=bytes(limits.ABSENTEE_BYTES))),
    "cut short": ("malformed", signed(serial=11)[:-3]),
    "huge serial": ("malformed", signed(serial=2**60)),
    "long name": ("malformed", signed(serial=11, name="n" * 41)),
    "escape in the name": ("malformed", signed(serial=11, name="\x1b[2J")),
}


@pytest.mark.parametrize("name", BAD)
def test_a_bad_ballot_is_refused_and_counted_and_the_next_is_still_taken(name):
    keeper, (cause, bad) = Keeper(), BAD[name]
    keeper.give(signed())
    keeper.give(bad, signed(owner=3))
    assert keeper.refused == {f"{cause} ballot": 1}
    assert keeper.holds(1).signed == signed() and keeper.holds(3)


@pytest.mark.parametrize("how", ["withdrawn", "blocked", "evicted"])
def test_a_replay_brings_no_like_back_once_the_newer_ballot_has_gone(how, monkeypatch):
    keeper = Keeper()
    if how == "withdrawn":
        keeper.give(sign_ballot(key(1), SWARM, WITHDRAWAL, 11, TODAY))
    elif how == "blocked":
        keeper.give(signed(likes="z", serial=11))
        keeper.peer.block(0, frozenset([bytes(key(1).verify_key)]))
        keeper.peer.block(0, frozenset())
    else:
        with monkeypatch.context() as patch:
            patch.setattr(limits, "KEPT_BALLOTS", 0)
            keeper.give(signed(likes="z", serial=11))
    keeper.give(signed())
    assert not keeper.holds(1) and keeper.refused == {"replayed ballot": 1}


def test_of_two_ballots_with_one_serial_every_peer_keeps_the_same():
    twins, kept = [signed(likes="a"), signed(likes="b")], set()
    for order in (twins, twins[::-1]):
        (keeper := Keeper()).give(*order)
        kept.add(keeper.holds(1).signed)
    assert len(kept) == 1


def test_a_flood_of_keys_with_our_own_taste_pushes_out_no_known_friend(monkeypatch):
    for limit, value in {"KEPT_BALLOTS": 20, "SENIOR_BALLOTS": 10, "MEMBERS": 50}.items():
        monkeypatch.setattr(limits, limit, value)
    keeper = Keeper()
    keeper.give(*(signed(friend, name=f"Friend {friend}") for friend in range(1, 8)))
    for sybil in range(100, 400):
        keeper.give(signed(sybil, likes="abcd" if sybil % 2 else ""))
    assert all(keeper.holds(friend) for friend in range(1, 8))
    assert (len(keeper.box.votes()), len(keeper.roster.members)) == (20, 50)
    assert len(keeper.box.ballots) <= 50
    assert len(keeper.roster.labels()) == 7


def test_the_other_places_go_to_the_most_similar(monkeypatch):
    monkeypatch.setattr(limits, "KEPT_BALLOTS", 2)
    monkeypatch.setattr(limits, "SENIOR_BALLOTS", 1)
    keeper = Keeper()
    keeper.give(signed(1, "z"), signed(2, "az"), signed(3, "abc"), signed(4, "ayz"))
    assert [bool(keeper.holds(owner)) for owner in (1, 2, 3, 4)] == [True, False, True, False]


def test_the_bytes_kept_are_capped_and_the_newest_members_give_way(monkeypatch):
    monkeypatch.setattr(limits, "KEPT_BYTES", 50_000)
    keeper = Keeper()
    keeper.give(signed(1), *(signed(owner, more=bytes(8000)) for owner in range(2, 30)))
    assert keeper.holds(1)
    assert 40_000 < sum(len(ballot.signed) for ballot in keeper.box.votes()) <= 50_000


def patch_of(earlier, later):
    return make_patch(read_ballot(SWARM, earlier), SimpleNamespace(signed=later))


@pytest.mark.parametrize("cause", ["forged", "oversized", "malformed"])
def test_a_bad_patch_is_refused_and_counted(cause):
    (keeper := Keeper()).give(signed())
    patch = {
        "forged": patch_of(signed(), signed(serial=11).replace(b"Heat", b"Junk")),
        "oversized": patch_of(signed(), bytes(50_000_000)),
        "malformed": patch_of(signed(), b"")[:STAMP_BYTES] + b"\xff" * 9,
    }[cause]
    request = Request(keeper.carrier, Fetch(bytes(16), b""))
    keeper.peer.receive(0, request, keeper.carrier, Delivery(bytes(16), (), 1, (patch,)))
    assert keeper.refused == {f"{cause} ballot": 1} and keeper.holds(1).serial == 10


def test_a_ballot_is_fetched_again_if_another_carrier_replaced_what_its_patch_needs():
    (keeper := Keeper()).give(signed())
    peer, newest = keeper.peer, signed(serial=12)
    digest = Digest(bytes(16), b"cursor", read_ballot(SWARM, newest).stamp, TODAY)
    peer.receive(0, Request(keeper.carrier, DigestRequest(bytes(16), b"")), keeper.carrier, digest)
    [fetch] = (request for request in peer.follow_ups() if isinstance(request.message, Fetch))
    peer.carrier.box.take([read_ballot(SWARM, signed(serial=11))])
    peer.receive(
        0, fetch, keeper.carrier, Delivery(bytes(16), (), 1, (patch_of(signed(), newest),))
    )
    assert [type(request.message) for request in peer.follow_ups()] == [Fetch]
