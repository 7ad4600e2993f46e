import pytest

from peerprofile.protocol.messages import Entry, Vote
from peerprofile.protocol.poll import Poll
from peerprofile.protocol.records import sign_record
from peerprofile.protocol.trust import CROWD
from peerprofile.taste.ballots import Ballot
from tests.support.swarms import items, swarm


def acquainted(people):
    simulator = swarm(people)
    for member in simulator.up():
        others = [Entry(m.record, 0, bytes(16), 0) for m in simulator.up()]
        member.peer.introduce(0, others)
    return simulator


@pytest.mark.parametrize(("people", "counted"), [(10, True), (CROWD + 2, False)])
def test_only_a_crowd_refuses_a_ballot_that_its_voter_did_not_sign_for(people, counted):
    simulator = acquainted(people)
    asker, liar, *_ = simulator.up()
    forged = Vote(bytes(16), Ballot.of(items("junk")))
    liar.lie = lambda *_: (liar.record, forged)
    assert (forged.ballot in simulator.poll(asker).ballots) == counted


def test_someone_who_was_rating_keeps_their_links_and_gets_their_vote_back():
    simulator = acquainted(CROWD + 2)
    simulator.run(12)
    rater = simulator.up()[0]
    friend = simulator.members[next(iter(rater.peer.links.chosen))].peer
    links, old = set(rater.peer.links.chosen), rater.record
    for serial in range(2, 8):
        likes = old.likes._replace(ballot=bytes([serial])) if serial < 7 else old.likes
        rater.record = sign_record(rater.key, serial, old.nonce, old.addresses, (), likes)
        friend.introduce(simulator.now, [Entry(rater.record, 0, rater.peer.profile, 0)])
    simulator.run(12)
    assert rater.record not in Poll(friend).members
    assert rater.peer.id not in friend.links.chosen
    assert links <= rater.peer.links.all.keys()
    for _ in range(90):
        friend.steadiness.fade()
    assert rater.record in Poll(friend).members
