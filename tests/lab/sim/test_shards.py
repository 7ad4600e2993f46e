"""Sharing a simulation among processes."""

import os
import sys

import pytest

from peerprofile.errors import PeerprofileError
from peerprofile.lab.data.generated import generate
from peerprofile.lab.sim.network import Conditions
from peerprofile.lab.sim.shards import in_shards
from peerprofile.lab.sim.simulation import Simulation
from peerprofile.protocol.swarm import SwarmSettings

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has several shards")

CASES = {
    "faults": (Conditions(loss=0.05, churn=0.02), None),
    "sleep, and no delay": (Conditions(delay=0, awake=0.6), None),
    "groups": (Conditions(), 7),
    "fewer groups than shards": (Conditions(), 15),
}


@pytest.mark.parametrize("case", CASES)
def test_the_number_of_processes_changes_no_result(case):
    data, (conditions, group_size) = generate(30, 300, 0, 12), CASES[case]

    def work(shard):
        run = Simulation(data, 1, conditions, SwarmSettings(4), group_size, shard)
        course = run.gossip(10, lambda done: None, watched=True)
        return course, run.census(), run.ask(None, "ridge", lambda done: None)

    alone = in_shards(1, work)
    assert in_shards(3, work) == alone
    _, census, answers = alone
    assert census.exchanges > 300 and sum(map(bool, answers.lists.values())) > 20


def test_parcels_larger_than_a_pipe_cross_both_ways_at_once():
    def work(shard):
        return shard.gather([(os.getpid(), bytes([shard.number]) * 2_000_000)])

    processes, parcels = zip(*in_shards(3, work), strict=True)
    assert len(set(processes)) == 3 and [parcel[-1] for parcel in parcels] == [0, 1, 2]


def test_a_process_that_dies_is_reported_and_not_waited_for():
    def work(shard):
        if shard.number == 2:
            os._exit(1)
        return shard.gather([shard.number])

    with pytest.raises(PeerprofileError, match="--processes 1"):
        in_shards(3, work)
