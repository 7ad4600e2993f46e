import logging

import pytest

from peerprofile.protocol.messages import Entry, Vote
from peerprofile.protocol.records import sign_record
from peerprofile.protocol.trust import HALF_LIFE, LARGE_SWARM, Standing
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
        true = member.record.likes.ballot
        for serial, ballot in ((30, b"a"), (60, b"b"), (90, true)):
            show(asker.peer, club.now, member, serial, ballot)
    assert len(asker.peer.trust.distrusted(club.now)) == 55
    assert len(club.poll(asker).ballots) == 55
