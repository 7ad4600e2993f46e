import pytest

from peerprofile.lab.sim.simulator import Simulator
from peerprofile.protocol.absentee.signer import Wishes
from peerprofile.protocol.poll import Poll
from peerprofile.protocol.reuse import FRESH_SECONDS
from tests.support.swarms import items, liking, offered, swarm


@pytest.fixture
def simulator():
    simulator = swarm(30, wire=True)
    for member in simulator.up():
        member.peer.wish(Wishes(signing=False))  # these tests are of live answers alone
    simulator.run(15)
    return simulator


def test_a_silent_voter_is_replaced_by_the_next(simulator):
    asker = simulator.up()[0]
    for record in Poll(asker.peer, simulator.now, 10).line[:4]:
        simulator.members[record.id].up = False
    poll = simulator.poll(asker, 10)
    assert (poll.asked, len(poll.ballots)) == (14, 10)


def test_an_unchanged_ballot_costs_a_few_bytes_and_a_changed_one_comes_whole(simulator):
    asker, voter, *_ = simulator.up()
    costs = []
    for _ in range(2):
        asker.traffic = 0
        assert len(simulator.poll(asker).ballots) == 29
        costs.append(asker.traffic)
    assert costs[1] < 100 * 29 < costs[0] / 5
    for member in simulator.up()[1:]:
        member.peer.share(simulator.now, items("new") if member is voter else [])
    assert offered(simulator, asker) == {"new"}


def test_a_fuller_ballot_is_asked_before_an_equally_near_one():
    simulator = Simulator()
    asker, _, full = (simulator.join(n, liking(*n)) for n in ("a", "b", "cdefg"))
    simulator.run(10)
    assert simulator.poll(asker, 1).ballots == [full.peer.ballot]


def test_the_radius_that_a_poll_reports_gives_the_same_voters(simulator):
    asker = simulator.up()[0]
    everyone = simulator.poll(asker)
    assert simulator.poll(asker, radius=everyone.radius).ballots == everyone.ballots
    assert simulator.poll(asker, 5, radius=2).cut_short
    assert not simulator.poll(asker, radius=2).cut_short


def test_a_repeat_query_reuses_fresh_votes_only_where_more_peers_are_known(simulator):
    asker = simulator.up()[0]
    simulator.poll(asker)  # brings fresh profiles, which might change the line between the two
    asker.peer.recent_votes.forget_voters()
    first, again = simulator.poll(asker, 10), simulator.poll(asker, 10)
    assert (first.asked, sum(vote.reused for vote in first.votes)) == (10, 0)
    assert (again.asked, sum(vote.reused for vote in again.votes)) == (0, 10)
    assert again.ballots == first.ballots
    assert simulator.poll(asker).asked == simulator.poll(asker).asked == 29
    later = simulator.now + FRESH_SECONDS
    assert len(Poll(asker.peer, later, 10).advance(later)) == 10


def test_a_voter_who_rates_tells_those_who_might_reuse_their_vote(simulator):
    asker = simulator.up()[0]
    voter = simulator.members[simulator.poll(asker, 28).votes[0].voter]
    for member in simulator.up():  # so that no gossip can bring the news
        member.peer.round = lambda now: []
    simulator.run(1)
    simulator.rate(voter, liking("new"))
    simulator.run(1)
    poll = simulator.poll(asker, 28)
    assert voter.peer.ballot in poll.ballots and poll.asked < 3


def test_a_friend_who_has_just_shut_their_lid_is_waited_for_through_one_wave():
    simulator = swarm(4, slowest_round=75)
    simulator.run(3600)
    asker, now = simulator.up()[0], simulator.now + 61
    poll = Poll(asker.peer, now)
    assert len(poll.advance(now)) == 3
    poll.advance(poll.wake_at)
    assert poll.is_over and len(poll.ballots) == 3
