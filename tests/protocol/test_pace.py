from tests.support.swarms import items, swarm

DAY = 86_400


def test_an_idle_swarm_stays_settled_for_a_day():
    simulator = swarm(12, slowest_round=60)
    simulator.run(3600)
    peers = [member.peer for member in simulator.up()]
    links, rounds = [set(peer.links.all) for peer in peers], [peer.rounds for peer in peers]
    for _ in range(DAY // 60):
        simulator.run(60)
        assert all(peer.pace.settled for peer in peers)
    assert [set(peer.links.all) for peer in peers] == links
    assert max(peer.rounds - before for peer, before in zip(peers, rounds, strict=True)) < DAY / 50


def test_a_new_rating_speeds_a_peer_up_again():
    simulator = swarm(4, slowest_round=60)
    simulator.run(3600)
    peer = simulator.up()[0].peer
    assert peer.pace.pause == 60
    peer.share(simulator.now, items("new"))
    assert (peer.pace.pause, peer.pace.settled) == (1, False)
