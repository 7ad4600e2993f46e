"""Small versions of benchmarks/faults.py. Few of the peers vote, so picking them well matters."""

from functools import cache

import pytest

from peerprofile.lab.sim import faults
from peerprofile.lab.sim.network import Conditions
from tests.support.swarms import films, swarm

TRIAL = films(100, 25, 30)


@cache
def undisturbed():
    return TRIAL.ndcg(TRIAL.swarm())


def strangers(simulator):
    return sum(len(simulator.members) - 1 - len(m.peer.table) for m in simulator.up())


def test_loss_and_churn_cost_little():
    simulator = TRIAL.swarm(Conditions(loss=0.1, churn=0.01))
    assert len(simulator.up()) < 95
    assert faults.share(TRIAL.ndcg(simulator), undisturbed()) >= 0.92


def test_survivors_forget_the_dead_half():
    simulator = TRIAL.swarm()
    survivors = faults.kill_half(simulator)
    assert faults.dead_share(simulator, TRIAL.voters) > 0.4
    assert all(len(simulator.poll(m, TRIAL.voters).ballots) >= 20 for m in survivors)
    simulator.run(60)
    assert faults.dead_share(simulator, TRIAL.voters) < 0.05
    alone = TRIAL.of(member.user for member in survivors)
    assert faults.share(TRIAL.ndcg(simulator), alone.ndcg(alone.swarm())) >= 0.95


@pytest.mark.parametrize("lie", ["ambush", "mimicry", "fresh mimicry"])
def test_liars_cost_little_while_people_rate(lie):
    """Each of these includes the simpler lies."""
    assert faults.share(faults.with_liars(TRIAL, lie, rating_share=0.1), undisturbed()) >= 0.90


def test_newcomers_beat_most_popular_within_30_rounds():
    users = list(TRIAL.train.people)
    simulator = TRIAL.of(users[:70]).swarm()
    likes = {user: 5 + 4 * (n % 2) for n, user in enumerate(users[70:])}
    scores = faults.newcomers(TRIAL, simulator, likes)
    assert scores.keys() == {5, 9}
    assert all(ours > popular for ours, popular in scores.values())


def test_a_partition_heals_by_itself():
    simulator = swarm(24, slowest_round=60)
    simulator.run(40)
    links = {member: set(member.peer.links.chosen) for member in simulator.up()}
    for member in simulator.up()[:12]:
        member.side = 1
    simulator.run(3600)
    assert strangers(simulator) == 24 * 12
    for member in simulator.up():
        member.side = 0
    simulator.run(600)
    assert strangers(simulator) == 0
    assert {len(simulator.poll(member).ballots) for member in simulator.up()} == {23}
    simulator.run(600)
    assert all(len(links[m]) <= len(m.peer.links.chosen) for m in simulator.up())


def forgotten_for_a_day(seed):
    simulator = swarm(6, seed, slowest_round=60)
    simulator.run(600)
    sleeper = next(member for member in simulator.up() if member.peer.links.all)
    sleeper.up, sleeper.inviter = False, None
    simulator.run(86_400)
    assert not any(sleeper.peer.id in m.peer.table.peers for m in simulator.up())
    return simulator, sleeper, set(sleeper.peer.links.all)


@pytest.mark.parametrize("seed", range(3))
def test_a_peer_that_slept_for_a_day_gets_its_links_back(seed):
    simulator, sleeper, links = forgotten_for_a_day(seed)
    simulator.set_awake(sleeper, True)
    simulator.run(900)
    assert strangers(simulator) == 0
    assert all(sleeper.peer.id in simulator.members[peer].peer.links.all for peer in links)


def test_a_peer_that_returns_without_a_word_is_found_again():
    """A daemon announces itself when it wakes. Without that, it is found by chance."""
    simulator, sleeper, links = forgotten_for_a_day(0)
    sleeper.up = True
    simulator.run(3600)
    assert strangers(simulator) == 0
    assert all(sleeper.peer.id in simulator.members[peer].peer.links.all for peer in links)
