import logging

import numpy as np
import pytest

from peerprofile.limits import LARGE_SWARM
from peerprofile.protocol.messages import Entry, Probe, Refresh, Vote
from peerprofile.protocol.poll import Poll
from peerprofile.protocol.records import sign_record
from peerprofile.protocol.trust import HALF_LIFE, Standing
from peerprofile.taste.ballots import Ballot, open_item
from tests.support.swarms import items, liking, swarm

TONIGHT = "Tonight's Film (2026)"


def acquainted(people):
    simulator = swarm(people, slowest_round=75)
    for member in simulator.up():
        others = [Entry(m.record, 0, bytes(16), 0) for m in simulator.up()]
        member.peer.introduce(0, others)
    return simulator


@pytest.fixture
def club():
    simulator = acquainted(56)
    simulator.run(12)
    return simulator


def show(peer, now, member, serial, ballot):
    """The peer meets the member under a record that signs for this version of a ballot."""
    old = member.record
    likes = old.likes._replace(ballot=ballot)
    member.record = sign_record(member.key, serial, old.nonce, old.addresses, (), likes)
    peer.table.meet(now, member.record, member.peer.profile)


def make_distrusted(peer, now, member):
    true = member.record.likes.ballot
    for serial, ballot in ((30, b"a"), (60, b"b"), (90, true)):
        show(peer, now, member, serial, ballot)


@pytest.mark.parametrize(("people", "counted"), [(10, True), (LARGE_SWARM + 2, False)])
def test_only_a_large_swarm_refuses_a_ballot_that_its_voter_did_not_sign_for(people, counted):
    simulator = acquainted(people)
    asker, liar, *_ = simulator.up()
    forged = Vote(bytes(16), Ballot.of(items("junk")))
    liar.lie = lambda *_: (liar.record, forged)
    assert (forged.ballot in simulator.poll(asker).ballots) == counted


def test_a_club_in_which_everyone_has_just_rated_keeps_its_votes(club):
    asker, *others = club.up()
    for member in others:
        club.rate(member, liking(TONIGHT))
    club.run(11)
    poll = club.poll(asker)
    assert len(poll.ballots) == 55
    assert club.recommend(asker, poll)[0].item.name == TONIGHT


def test_someone_who_rates_thirty_films_in_an_evening_keeps_their_vote_and_links(club):
    rater, *others = club.up()
    friend = club.members[next(iter(rater.peer.links.chosen))]
    for number in range(30):
        club.rate(rater, liking(f"Film {number} (2026)"))
        assert rater.peer.ballot in club.poll(friend).ballots
        club.run(0.2)
    assert all(rater.peer.ballot in club.poll(member).ballots for member in others)
    assert not any(member.peer.trust.distrusted(club.now) for member in others)


@pytest.mark.parametrize("serials", [(9, 8, 7, 6), (30, 60, 90)], ids=["going back", "racing"])
def test_a_mirror_loses_its_vote_and_its_link_until_time_has_passed(club, serials, caplog):
    caplog.set_level(logging.DEBUG, "peerprofile")
    asker = club.up()[0]
    peer, mirror = asker.peer, club.members[next(iter(asker.peer.links.chosen))]
    true = mirror.record.likes.ballot
    for number, serial in enumerate(serials, 1):
        show(peer, club.now, mirror, serial, true if number == len(serials) else bytes([number]))
    assert f"{mirror.peer.id.hex()[:8]} is distrusted" in caplog.text
    assert mirror.peer.ballot not in club.poll(asker).ballots
    peer.round(club.now)
    assert mirror.peer.id not in peer.links.chosen
    # By the clock, and not by rounds, of which a settled peer runs few.
    assert peer.trust.standing(club.now + 2 * HALF_LIFE, mirror.peer.id) is Standing.RATING


def test_a_ballot_that_suddenly_copies_the_askers_is_set_aside(club):
    asker = club.up()[0]
    liar = next(m for m in club.up()[1:] if m.peer.id not in asker.peer.links.all)
    copy = Ballot.of([*map(open_item, asker.peer.ballot.items), *items("junk")])
    show(asker.peer, club.now, liar, 2, copy.version)
    liar.lie = lambda *_: (liar.record, Vote(bytes(16), copy))
    ballots = club.poll(asker).ballots
    assert len(ballots) == 54 and copy not in ballots


def test_distrust_of_everyone_does_not_empty_a_poll(club):
    asker, *others = club.up()
    for member in others:
        make_distrusted(asker.peer, club.now, member)
    assert len(asker.peer.trust.distrusted(club.now)) == 55
    assert len(club.poll(asker).ballots) == 55


def test_a_mirror_that_signs_for_none_of_its_fingerprints_loses_its_link():
    simulator = acquainted(56)
    victim, mirror, *_ = simulator.up()
    peer = victim.peer
    for _ in range(3):
        peer.answer(0, mirror.record, Probe(bytes(16), peer.links.fingerprint))
    assert mirror.peer.id in peer.links.chosen
    peer.round(0)
    assert mirror.peer.id not in peer.links.chosen


def test_a_distrusted_peer_that_chooses_us_does_not_move_our_profile():
    profiles = []
    for sign in (1, -1):
        victim, mirror, friend, *_ = acquainted(56).up()
        peer = victim.peer
        make_distrusted(peer, 0, mirror)
        for member, value in ((friend, 1.0), (mirror, 20.0 * sign)):
            vector, same = np.linspace(0, value, 16), peer.links.fingerprint
            peer.answer(0, member.record, Refresh(bytes(16), b"", vector, 1, 999, True, (), same))
        for _ in range(5):
            peer.round(0)
        profiles.append(peer.profile)
    assert profiles[0] == profiles[1] != bytes(16)


def test_a_distrusted_peer_is_not_probed_and_is_polled_last():
    victim, mirror, *_ = acquainted(56).up()
    peer = victim.peer
    peer.answer(0, mirror.record, Probe(bytes(16), peer.links.fingerprint))
    make_distrusted(peer, 0, mirror)
    # It is the most similar peer known and has no link, which is what a probe looks for.
    asked = [request for _ in range(20) for request in peer.round(0)]
    assert sum(isinstance(message, Probe) and to == mirror.record for to, message in asked) < 5
    assert Poll(peer, 0).line[-1].record == mirror.record


def test_old_records_in_gossip_do_not_frame_an_honest_peer():
    simulator = acquainted(56)
    asker, rater, *_ = simulator.up()
    old = rater.record
    simulator.rate(rater, liking(TONIGHT))
    for record in (rater.record, old) * 5:
        asker.peer.introduce(0, [Entry(record, 0, bytes(16), 0)])
    assert rater.peer.ballot in simulator.poll(asker).ballots


def test_an_honest_ballot_that_was_set_aside_counts_after_a_probe(club):
    asker = club.up()[0]
    convert = next(m for m in club.up()[1:] if m.peer.id not in asker.peer.links.all)
    asker.peer.table.measure(convert.peer.id, 0)
    club.rate(convert, asker.ratings)
    assert convert.peer.ballot not in club.poll(asker).ballots
    convert.peer.round = lambda now: []  # so that it is the asker who must look again
    club.run(3)
    assert convert.peer.ballot in club.poll(asker).ballots


def test_a_short_profile_is_not_near_everyone():
    """By plain distance it would be nearer to each peer than most true profiles are."""
    asker, neighbour, liar = acquainted(3).up()
    table = asker.peer.table
    ours, near, short = (bytes([*start, *[0] * 14]) for start in ((127, 0), (55, 114), (1, 9)))
    table.meet(0, neighbour.record, near)
    table.meet(0, liar.record, short)
    assert [known.record for known in table.at(table.nearest(ours, 1))] == [neighbour.record]


def test_an_answer_that_is_overtaken_by_a_newer_record_does_not_frame_its_sender():
    simulator = acquainted(56)
    asker, rater, *_ = simulator.up()
    for number in range(3):
        request = asker.peer.ping(old := rater.record)
        simulator.rate(rater, liking(f"Film {number} (2026)"))
        asker.peer.answer(0, rater.record, request.message)
        asker.peer.receive(0, request, old, request.message)
    assert asker.peer.table.peers[rater.peer.id].record is rater.record
    assert asker.peer.trust.standing(0, rater.peer.id) is Standing.RATING
