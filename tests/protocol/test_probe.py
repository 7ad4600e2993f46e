import pytest

from peerprofile.lab.sim.simulator import Simulator
from peerprofile.protocol.messages import Entry, Probe, Request
from peerprofile.protocol.trust import DISBELIEF_SECONDS
from tests.support.swarms import liking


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
