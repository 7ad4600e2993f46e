"""Ballots travelling through simulated swarms, over the wire format."""

import pytest

from peerprofile import limits
from peerprofile.lab.sim.network import Conditions
from peerprofile.lab.sim.simulator import Simulator
from peerprofile.protocol.absentee.signer import RENEWAL_SECONDS, Wishes
from peerprofile.protocol.messages import Delivery, Digest
from peerprofile.protocol.poll import Poll
from tests.support.swarms import items, liking, offered, swarm

DAY = 86_400


class Friends:
    """Ann, Ben and Cat, who know each other's addresses and start asleep."""

    def __init__(self, **more):
        self.simulator = Simulator(conditions=Conditions(wire=True))
        tastes = {"ann": "xab", "ben": "xy", "cat": "xc"} | more
        for name, likes in tastes.items():
            setattr(self, name, self.simulator.join(name, liking(*likes)))
        self.simulator.acquaint()

    def visit(self, *awake):
        for member in self.simulator.members.values():
            member.up = member in awake
        self.simulator.run(30)

    def alone(self, member):
        """What the member is offered with everyone else asleep."""
        self.visit(member)
        return offered(self.simulator, member)

    def pass_on(self):
        self.visit(self.ann, self.cat)
        self.visit(self.cat, self.ben)

    def skip(self, seconds):
        self.simulator.clock.now += seconds


@pytest.fixture
def friends():
    (friends := Friends()).pass_on()
    return friends


def holds(member, other):
    return member.peer.carrier.box.vote_of(other.peer.id)


def test_a_like_and_its_taking_back_both_travel_through_a_third_member(friends):
    assert friends.alone(friends.ben) == {"a", "b", "c"}
    friends.ann.peer.share(friends.simulator.now, items("x", "b"))
    friends.pass_on()
    assert friends.alone(friends.ben) == {"b", "c"}


def test_turning_it_off_withdraws_what_is_out_there(friends):
    friends.ann.peer.wish(Wishes(signing=False))
    friends.pass_on()
    assert friends.alone(friends.ben) == {"c"}


def test_a_live_answer_beats_a_kept_ballot_and_a_peer_has_one_vote(friends):
    ann, ben, simulator = friends.ann, friends.ben, friends.simulator
    friends.visit(ann, ben)
    ann.peer.share(simulator.now, items("new"))
    votes = simulator.poll(ben).votes
    assert {(v.voter, v.date is None) for v in votes} == {
        (ann.peer.id, True),
        (friends.cat.peer.id, False),
    }
    assert [vote.ballot for vote in votes if vote.date is None] == [ann.peer.ballot]


def test_a_poll_does_not_wait_out_its_deadline_for_a_peer_that_has_failed(friends):
    ben, cat, now = friends.ben.peer, friends.cat.peer.id, friends.simulator.now
    ben.detector.strikes[cat] = 1
    poll = Poll(ben, now, deadline=3)
    assert [request.to.id for request in poll.advance(now)] == [cat]
    assert poll.wake_at < now + 0.5
    poll.advance(poll.wake_at)
    assert poll.is_over and len(poll.ballots) == 2


def test_radius_and_voters_choose_among_kept_ballots_by_their_similarity():
    friends = Friends(ann="xyz1", ben="xyz", cat="x23456")
    friends.pass_on()
    friends.visit(ben := friends.ben)
    for choice in ({"voters": 1}, {"radius": 0.9}):
        assert friends.simulator.poll(ben, **choice).ballots == [friends.ann.peer.ballot]
    assert len(friends.simulator.poll(ben, radius=2).ballots) == 2


def test_a_blocked_member_loses_their_ballot_and_gets_none_of_our_later_ones(friends):
    ann, ben = friends.ann, friends.ben
    friends.visit(ann, friends.cat)
    assert holds(ann, ben)
    ann.peer.block(friends.simulator.now, frozenset([ben.peer.id]))
    ann.peer.share(friends.simulator.now, items("later"))
    friends.pass_on()
    assert not holds(ann, ben)
    assert "later" in friends.alone(friends.cat)
    assert "later" not in friends.alone(ben)
    ann.peer.block(friends.simulator.now, frozenset())
    friends.pass_on()
    assert holds(ann, ben) and "later" in friends.alone(ben)


def test_a_ballot_expires_unless_its_owner_runs_and_renews_it(friends):
    friends.skip(limits.BALLOT_SECONDS - DAY)
    friends.visit(friends.cat, friends.ben)
    assert friends.alone(friends.ben) == {"a", "b", "c"}
    friends.skip(2 * DAY)
    friends.visit(friends.ben)
    assert friends.alone(friends.ben) == {"c"}
    assert RENEWAL_SECONDS < limits.BALLOT_SECONDS


@pytest.mark.parametrize("year", [1970, 2099])
def test_a_peer_with_a_wrong_clock_counts_what_it_holds_and_signs_nothing(friends, year):
    ben, carrier = friends.ben, friends.ben.peer.carrier
    signed, clock = carrier.signer.last, carrier.calendar._clock
    carrier.calendar._clock = lambda: (year - 1970) * 365 * DAY
    ben.peer.share(friends.simulator.now, items("new"))
    friends.visit(ben, friends.cat)
    friends.visit(ben)
    assert friends.alone(ben) >= {"a", "b", "c"}
    assert carrier.calendar.is_wrong and carrier.signer.last is signed
    friends.ann.peer.share(friends.simulator.now, items("b"))
    friends.pass_on()
    assert "a" not in friends.alone(ben)  # a like is still taken back

    carrier.calendar._clock = clock
    friends.visit(ben, friends.cat)
    assert "new" in friends.alone(friends.cat)


def test_a_bad_carrier_cannot_hold_back_or_bring_back_a_ballot():
    friends = Friends(dan="x")
    ann, ben, dan = friends.ann, friends.ben, friends.dan
    friends.pass_on()
    old = holds(ben, ann)
    ann.peer.share(friends.simulator.now, items("x", "b"))
    friends.visit(ann, friends.cat)

    def lie(liar, victim, message):
        """Promise a ballot newer than any, and deliver the old one."""
        if isinstance(message, Digest):
            message = Digest(message.profile, message.cursor, old.stamp[:8] + b"\xff" * 12, 0)
        if isinstance(message, Delivery):
            message = Delivery(message.profile, (old.signed,), 1)
        return liar.record, message

    dan.lie = lie
    friends.visit(dan, ben)
    friends.visit(dan, ben, friends.cat)
    dan.peer.share(friends.simulator.now, items("x", "news"))
    friends.visit(dan, ben)
    assert holds(ben, ann).likes() == ann.peer.ballot


def test_peers_that_are_up_to_date_spend_no_exchange_on_ballots():
    simulator, kinds = swarm(8), set()
    simulator.run(20)
    assert all(len(member.peer.carrier.box.votes()) == 7 for member in simulator.up())
    for member in simulator.up():
        member.lie = lambda sender, _, message: kinds.add(type(message)) or (sender.record, message)
    simulator.run(20)
    assert kinds and kinds.isdisjoint({Digest, Delivery})


def test_one_more_like_travels_as_a_small_patch_through_a_third_member():
    friends = Friends(ann=["x", *(f"Film {number} (1999)" for number in range(200))])
    friends.pass_on()
    delivered = []

    def watch(cat, _, message):
        if isinstance(message, Delivery):
            delivered.extend((*message.ballots, *message.patches))
        return cat.record, message

    friends.cat.lie = watch
    friends.simulator.rate(friends.ann, liking("New (2026)"))
    friends.pass_on()
    kept = holds(friends.ben, friends.ann)
    assert kept.version == friends.ann.peer.ballot.version
    assert 0 < sum(map(len, delivered)) < len(kept.signed) / 10
