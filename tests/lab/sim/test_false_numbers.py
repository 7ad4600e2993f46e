"""Each defence against a false Φ or false coordinates, by what it saves."""

from dataclasses import replace

import numpy as np

from peerprofile import limits
from peerprofile.lab.sim.liars import falsify_numbers
from peerprofile.protocol.codec import Codec, pack, unpack
from peerprofile.protocol.messages import Entry, Refresh, Shuffle
from peerprofile.protocol.vectors import length
from tests.support.swarms import swarm


def profile_quality(members, count=4):
    """How similar each peer's nearest by profile are, as a share of its most similar."""
    prints = [member.peer.links.fingerprint for member in members]
    similarity = np.array([[one.similarity(other) for other in prints] for one in prints])
    profiles = np.array([np.frombuffer(m.peer.profile, np.int8) for m in members], float)
    nearness = profiles @ profiles.T
    np.fill_diagonal(similarity, 0)
    np.fill_diagonal(nearness, -np.inf)
    nearest = np.argsort(nearness)[:, -count:]
    return np.take_along_axis(similarity, nearest, 1).sum() / np.sort(similarity)[:, -count:].sum()


def lie_in(kinds):
    def lie(liar, _victim, message):
        return liar.record, falsify_numbers(message) if isinstance(message, kinds) else message

    return lie


def test_a_young_swarm_finds_its_profiles_after_one_false_phi():
    simulator = swarm(40)
    liar, victim, *_ = members = simulator.up()
    shuffle = Shuffle(liar.peer.profile, liar.peer.oja.phi.value, ())
    victim.peer.answer(0, liar.record, falsify_numbers(shuffle))
    simulator.run(25)
    assert profile_quality(members) > 0.9


def test_profiles_recover_from_false_coordinates():
    simulator = swarm(40)
    members = simulator.up()
    liars = members[7::20]
    simulator.run(25)
    for liar in liars:
        liar.lie = lie_in(Refresh)
    simulator.run(5)
    assert profile_quality(members) < 0.8
    for liar in liars:
        liar.lie = None
    simulator.run(20)
    assert profile_quality(members) > 0.85  # about 0.73 if a step is not divided by Φ̄'s size
    simulator.run(40)
    assert profile_quality(members) > 0.9


def among_liars():
    simulator = swarm(60)
    for liar in simulator.up()[7::20]:
        liar.lie = lie_in(Refresh | Shuffle)
    return simulator, [member for member in simulator.up() if not member.lie]


def test_honest_coordinates_stay_short_among_liars():
    """Long ones would drown out their peer's honest neighbours, and so pass the lie on."""
    simulator, honest = among_liars()
    for _ in range(12):
        simulator.run(1)
        assert max(length(member.peer.oja.x) for member in honest) < 12


def test_the_most_similar_peer_votes_though_lies_have_spoilt_the_profiles():
    simulator, honest = among_liars()
    simulator.run(20)
    assert profile_quality(honest) < 0.6
    heard = 0
    for member in honest:
        ours, others = member.peer.links.fingerprint, (m.peer for m in honest if m is not member)
        twin = max(others, key=lambda peer: ours.similarity(peer.links.fingerprint))
        heard += twin.ballot in simulator.poll(member, 12).ballots
    assert heard > 0.9 * len(honest)


def test_a_negative_phi_cannot_make_others_refuse_our_messages():
    """It makes coordinates grow without end, and a link refuses those that are too long."""
    simulator = swarm(2)
    liar, victim = simulator.up()
    victim.peer.introduce(0, [Entry(liar.record, 0, bytes(16), 0)])
    refresh = Refresh(bytes(16), b"", np.ones(16), 1, limits.LEASE, True)
    refresh = replace(refresh, fingerprint=victim.peer.links.fingerprint)
    for _ in range(100):
        for _ in range(limits.REQUESTS_A_SECOND):
            victim.peer.answer(0, liar.record, Shuffle(bytes(16), -9000 * np.eye(16), ()))
        answer = victim.peer.answer(0, liar.record, refresh)
        victim.peer.round(0)
    codec = Codec(simulator.swarm)
    received = codec.decode(unpack(pack(codec.encode(answer))), local=False)
    assert length(received.vector) > 0.9 * limits.COORDINATES
