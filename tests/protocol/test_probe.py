import pytest

from peerprofile import limits
from peerprofile.lab.sim.simulator import Simulator
from peerprofile.protocol.messages import Entry, Probe, Request
from peerprofile.protocol.trust import DISBELIEF_SECONDS
from tests.support.swarms import liking


def twins(members, similarity=1):
    return tuple(Entry(member.record, 0, bytes(16), similarity) for member in members)


class Search:
    """A peer that was truly told of a twin, and strangers whom liars can refer it to instead."""

    def __init__(self):
        simulator = Simulator()
        self.members = simulator.members
        self.asker, self.twin, honest, self.liar = (
            simulator.join(name, liking(*"abcd")) for name in ("asker", "twin", "honest", "liar")
        )
        self.strangers = [simulator.join(str(n), liking(*"wxyz")) for n in range(40)]
        self.hear(honest, twins([self.twin], 0.9))

    def hear(self, member, referrals=()):
        """Take in the member's answer to a probe."""
        peer = self.asker.peer
        request = Request(member.record, Probe(peer.profile, peer.links.fingerprint))
        answer = Probe(bytes(16), member.peer.links.fingerprint, referrals)
        peer.receive(0, request, member.record, answer)

    def unused_strangers(self, count):
        named, self.strangers = self.strangers[:count], self.strangers[count:]
        return twins(named)

    def probes_wasted(self, answer):
        """Before the twin's turn comes. `answer` plays each stranger that is probed."""
        wasted = 0
        while self.twin.record not in (targets := self.asker.peer.prober.targets())[:1]:
            if targets:
                wasted += 1
                answer(self.members[targets[0].id])
        return wasted


def test_false_referrals_cost_one_probe_however_often_they_come():
    search = Search()

    def answer(stranger):
        search.hear(stranger)
        search.hear(search.liar, search.unused_strangers(5))

    search.hear(search.liar, search.unused_strangers(5))
    assert search.probes_wasted(answer) == 1


def test_a_falsely_referred_accomplice_cannot_carry_the_lie_on():
    search = Search()
    search.hear(search.liar, search.unused_strangers(1))
    assert search.probes_wasted(lambda m: search.hear(m, search.unused_strangers(1))) == 1


def test_referrals_to_the_dead_cost_few_probes():
    """No answer comes to show the referrer up, so only counting the dead helps."""
    search = Search()
    search.hear(search.liar, search.unused_strangers(limits.ENTRIES))
    assert search.probes_wasted(lambda m: search.asker.peer.forget(0, m.record, "dead")) <= 5


def test_referrals_that_nobody_asked_for_cost_no_probe():
    search = Search()
    probe = Probe(bytes(16), search.liar.peer.links.fingerprint, search.unused_strangers(5))
    search.asker.peer.answer(0, search.liar.record, probe)
    assert search.probes_wasted(search.hear) == 0


@pytest.mark.parametrize(("likes", "believed"), [("abcd", True), ("awxy", False)])
def test_a_probe_checks_the_word_of_the_referrer(likes, believed):
    simulator = Simulator()
    asker, referrer, first, second = (
        simulator.join(name, liking(*liked))
        for name, liked in enumerate(("abcd", "abef", likes, "abcd"))
    )
    peer = asker.peer

    def probe(member, *referred, now=0):
        entries = tuple(Entry(m.record, 0, bytes(16), 1) for m in referred)
        request = Request(member.record, Probe(peer.profile, peer.links.fingerprint))
        answer = Probe(bytes(16), member.peer.links.fingerprint, entries)
        peer.receive(now, request, member.record, answer)

    probe(referrer, first, second)
    probe(first)
    probe(referrer, second)
    promised = peer.table.similarity[peer.table.peers[second.peer.id].slot]
    assert promised == (1 if believed else 0)

    # An honest referrer is wrong too when the peer has rated since, so it is heard again in time.
    probe(referrer, second, now=DISBELIEF_SECONDS + 1)
    assert peer.table.similarity[peer.table.peers[second.peer.id].slot] == 1
