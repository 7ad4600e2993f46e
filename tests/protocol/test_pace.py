from tests.support.swarms import items, liking, swarm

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


def resting(people):
    simulator = swarm(people, slowest_round=75)
    simulator.run(3600)
    assert all(member.peer.pace.resting for member in simulator.up())
    return simulator


def exchanges_in(simulator, seconds):
    before = simulator.exchanges
    simulator.run(seconds)
    return simulator.exchanges - before


def test_a_resting_peer_sends_less_than_one_request_in_four_rounds():
    assert exchanges_in(resting(8), 200 * 75) < 8 * 200 / 4


def test_a_laptop_that_shuts_and_opens_wakes_nobody_and_gets_its_links_back():
    simulator = resting(8)
    laptop, *others = simulator.up()
    links = set(laptop.peer.links.all)
    for awake, seconds in ((False, 4 * 3600), (True, 120)):
        simulator.set_awake(laptop, awake)
        for _ in range(seconds // 10):
            simulator.run(10)
            assert all(member.peer.pace.resting for member in others)
        assert all((laptop.peer.id in m.peer.table.peers) == awake for m in others)
    assert all(laptop.peer.id in simulator.members[peer].peer.links.all for peer in links)


def test_one_more_like_reaches_friends_within_seconds_and_wakes_nobody():
    simulator = resting(8)
    rater = max(simulator.up(), key=lambda member: len(member.peer.ballot.items))
    simulator.rate(rater, liking("Tonight's Film (2026)"))
    simulator.run(20)
    for member in simulator.up():
        assert member.peer.pace.resting
        if member is not rater:
            kept = member.peer.carrier.box.vote_of(rater.peer.id)
            assert kept.version == rater.peer.ballot.version
    held = [simulator.members[p].peer.links.all[rater.peer.id] for p in rater.peer.links.chosen]
    assert {link.fingerprint.version for link in held} == {rater.peer.likes.fingerprint}


def test_a_newcomer_of_like_taste_wakes_a_resting_peer():
    simulator = resting(8)
    host = simulator.up()[0]
    twin = simulator.join("twin", host.ratings)
    while twin.peer.id not in host.peer.links.chosen:
        assert simulator.now < 3700
        simulator.run(0.5)
    assert not host.peer.pace.resting


def test_a_profile_that_turns_far_wakes_a_resting_peer():
    pace = resting(4).up()[0].peer.pace
    pace.record(0.3)
    assert pace.resting
    pace.record(1)
    assert (pace.resting, pace.pause) == (False, 1)


def test_a_laptop_that_opens_hears_at_once_of_a_member_who_joined_meanwhile():
    simulator = resting(8)
    laptop, host, *_ = simulator.up()
    simulator.set_awake(laptop, False)
    newcomer = simulator.join("newcomer", liking("Unheard Of (2026)"))
    newcomer.inviter = host
    simulator.run(3600)
    simulator.set_awake(laptop, True)
    simulator.run(0.5)
    assert newcomer.peer.id in laptop.peer.table.peers
