import numpy as np
import pytest

from peerprofile.lab.sim import simulation
from peerprofile.lab.sim.spectrum import off_subspace
from peerprofile.protocol.averaging import Average
from peerprofile.protocol.swarm import SwarmSettings
from tests.support.swarms import films, swarm


@pytest.mark.parametrize("operator", ["shift", "square"])
def test_coordinates_reach_the_top_eigenspace(operator):
    simulator = simulation.gather(films(60, 0, 0).train, 0, swarm=SwarmSettings(8, operator))
    peers = [member.peer for member in simulator.up()]
    simulator.run(3)
    assert off_subspace(peers, peers[0].swarm) > 0.3
    simulator.run(100)
    assert off_subspace(peers, peers[0].swarm) < 0.05


@pytest.mark.parametrize("people", [2, 3, 8, 20])
def test_a_small_swarm_stays_finite_and_settles(people):
    simulator = swarm(people)
    simulator.run(250)
    for member in simulator.up():
        assert np.isfinite(member.peer.oja.x).all()
        assert member.peer.pace.settled


def test_crossing_messages_keep_the_sum_of_phi():
    one, other = Average(2), Average(2)
    one.value, other.value = np.eye(2), -3 * np.eye(2)
    sent, answered = one.value, other.value
    one.value = one.value + 5
    one.meet(sent, answered)
    other.meet(answered, sent)
    assert one.value + other.value == pytest.approx(5 - 2 * np.eye(2))
