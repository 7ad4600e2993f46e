from random import Random

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from nacl.signing import SigningKey

from peerprofile import limits
from peerprofile.lab.sim.simulator import Simulator
from peerprofile.protocol.codec import Codec, pack, unpack
from peerprofile.protocol.links import CHOSEN
from peerprofile.protocol.messages import (
    ANSWERS,
    Entry,
    Refresh,
    Request,
    Shuffle,
    Vote,
    VoteRequest,
)
from peerprofile.protocol.poll import Poll
from peerprofile.protocol.records import sign_record
from peerprofile.taste.ballots import Ballot
from tests.support.swarms import items, liking, offered, swarm

STEPS = ["round", "deliver", "deliver", "deliver", "repeat", "lose", "share", "leave", "wait"]


@settings(max_examples=40)
@given(st.randoms(use_true_random=True), st.integers(50, 400))
def test_any_order_of_messages_leaves_a_peer_sound(random, steps):
    """Requests and answers arrive late, twice or never, while ratings change and peers leave."""
    members = swarm(5).members
    codec, now, under_way = Codec(next(iter(members.values())).peer.swarm), 0, []
    for member in members.values():
        member.peer.introduce(0, [Entry(m.record, 0, bytes(16), 0) for m in members.values()])
        member.peer.share(0, items(*random.sample(range(8), 4)))
    for step in random.choices(STEPS, k=steps):
        member = random.choice(list(members.values()))
        if step in ("round", "leave"):
            requests = member.peer.round(now) if step == "round" else member.peer.leave()
            under_way += [(member, request, None) for request in requests]
        elif step == "share":
            member.peer.share(now, items(*random.sample(range(8), random.randrange(5))))
        elif step == "wait":
            now += random.choice([0.1, 10, 100_000])
        elif under_way:
            asker, request, answer = flight = random.choice(under_way)
            other = members[request.to.id]
            if step != "repeat":
                under_way = [f for f in under_way if f is not flight]
            # Whatever a peer sends must pass the decoder.
            message = codec.decode(
                unpack(pack(codec.encode(answer or request.message))), local=True
            )
            if step == "lose":
                asker.peer.fail(now, request)
            elif answer:
                asker.peer.receive(now, request, other.record, message)
            else:
                answer = other.peer.answer(now, asker.record, message)
                assert type(answer) is ANSWERS[type(message)]
                under_way.append((asker, request, answer))
        for peer in (member.peer for member in members.values()):
            assert peer.id not in peer.table.peers
            assert peer.links.chosen.keys() <= peer.links.all.keys() <= peer.table.peers.keys()
            assert not peer.detector.silent.keys() & peer.table.peers.keys()
            assert np.isfinite(peer.oja.x).all() and np.isfinite(peer.oja.phi.value).all()


def test_a_flood_of_new_keys_fills_no_table_past_its_cap():
    [member] = swarm(1).up()
    peer, random = member.peer, Random(0)
    keys = [SigningKey(random.randbytes(32)) for _ in range(1500)]
    flood = [sign_record(key, 1, bytes(12), [], [], peer.likes) for key in keys]
    for record in flood:
        profile = random.randbytes(16)
        told = tuple(Entry(c, 0, profile, 1) for c in random.sample(flood, limits.ENTRIES))
        choosing = Refresh(profile, b"", np.ones(16), 1, 999, True, told, peer.links.fingerprint)
        peer.answer(0, record, choosing)
        peer.answer(0, record, Shuffle(profile, np.zeros((16, 16)), told))
        if record in flood[::250]:
            poll = Poll(peer, 0, 300)
            for request in poll.advance(0):
                poll.answered(0, request.to, Vote(profile, Ballot.of(())))
    assert len(peer.links.all) == limits.LINKS
    assert len(peer.links.chosen) == CHOSEN
    assert len(peer.table) <= limits.KNOWN_PEERS
    assert len(peer.sample.members) == limits.SAMPLE
    assert len(peer.ballots) == 300
    for record in flood * 3:
        peer.fail(1, Request(record, VoteRequest(peer.profile, b"")))
    assert len(peer.detector.silent) == limits.SILENT_PEERS
    assert not peer.links.all


def test_two_friends_with_nothing_in_common_get_each_others_likes():
    simulator = Simulator()
    one, other = simulator.join("one", liking(*"abc")), simulator.join("other", liking(*"xyz"))
    simulator.run(10)
    assert offered(simulator, one) == set("xyz")
    assert offered(simulator, other) == set("abc")


def test_referrals_find_the_most_similar_peers():
    simulator = swarm(120)
    simulator.run(25)
    peers = [member.peer for member in simulator.up()]
    found = best = 0
    for peer in peers:
        ours = peer.links.fingerprint
        everyone = sorted(ours.similarity(p.links.fingerprint) for p in peers if p is not peer)
        best += sum(everyone[-CHOSEN:])
        found += sum(link.similarity for link in peer.links.chosen.values())
    assert found / best > 0.97


def test_a_blocked_peer_is_forgotten_and_gossip_does_not_bring_it_back():
    simulator = swarm(10)
    simulator.run(15)
    member, unwanted, *_ = simulator.up()
    assert unwanted.peer.id in member.peer.table.peers
    member.peer.block(simulator.now, frozenset([unwanted.peer.id]))
    # The transport refuses its own requests, and the simulator has none.
    unwanted.peer.block(simulator.now, frozenset([member.peer.id]))
    simulator.run(30)
    assert unwanted.peer.id not in member.peer.table.peers
    assert len(member.peer.table) == 8


def test_a_peer_whose_sample_is_full_still_swaps_samples_with_its_seed():
    members = list(swarm(2 * limits.SAMPLE + 2).members.values())
    joiner, seed = members[:2]
    guests, strangers = members[2::2], members[3::2]
    for member, known in ((joiner, guests), (seed, strangers)):
        member.peer.introduce(0, [Entry(m.record, 0, bytes(16), 0) for m in known])
    assert len(joiner.peer.sample.members) == limits.SAMPLE

    joiner.peer.join_through(0, seed.record)
    for request in joiner.peer.follow_ups():
        answer = seed.peer.answer(0, joiner.record, request.message)
        joiner.peer.receive(0, request, seed.record, answer)

    assert any(m.peer.id in joiner.peer.sample.members for m in strangers)
    assert any(m.peer.id in seed.peer.sample.members for m in guests)
