"""Quality in simulated swarms of 6,000, and what it would be with voters picked in other ways.

`python -m benchmarks.large_swarms sparse` runs one shape. The two take 40 minutes, and 5 GB.
"""

import sys
from dataclasses import replace
from functools import partial
from statistics import fmean

from benchmarks import rows
from benchmarks.forks import on_a_copy
from peerprofile import limits
from peerprofile.lab.data.datasets import DataSet
from peerprofile.lab.data.generated import generate
from peerprofile.lab.eval import scoring
from peerprofile.lab.eval.baselines import Central
from peerprofile.lab.eval.voters import VoterChoices
from peerprofile.lab.sim import simulation
from peerprofile.lab.sim.memory import no_collections
from peerprofile.lab.sim.shards import Shard, in_shards, shards_for

PEERS = 6000
# The items, the median person's likes, and the rounds.
SHAPES = {"dense": (3700, 70, 50), "sparse": (17_000, 30, 100)}
JUDGED = 1000


def _central_ease(train: DataSet, hidden: scoring.Hidden) -> float:
    judged = replace(train, people={user: train.people[user] for user in hidden})
    others = replace(train, people={u: rs for u, rs in train.people.items() if u not in hidden})
    central = Central(judged, others)
    tried = (central.ease(ridge, lukewarm) for ridge in (60, 150, 400) for lukewarm in (0, 0.5))
    return max(fmean(scoring.ndcg(lists, hidden).values()) for lists in tried)


def _judge(shape: str, train: DataSet, hidden: scoring.Hidden, ease: float, shard: Shard) -> None:
    simulator = simulation.gather(train, 0, shard=shard)
    simulator.run(SHAPES[shape][2])
    judged = [member for member in simulator.up() if member.user in hidden]
    choices = VoterChoices(simulator, Central(train), limits.VOTERS, 0)
    polled = {
        member: [simulator.members[vote.voter] for vote in poll.votes]
        for member, poll in simulation.polls_of(simulator, judged)
    }
    for way, choose in ({"peerprofile": polled.__getitem__} | choices.all()).items():
        chosen = {member: choose(member) for member in polled}
        ndcg = fmean(scoring.ndcg(choices.lists(chosen), hidden).values())
        held, target = choices.share_of_nearest(chosen), 0.95 if way == "peerprofile" else None
        about = f"of central EASE ({ndcg:.3f} against {ease:.3f}), with {held:.2f} of the nearest"
        if not shard.number:
            rows.figure(f"{shape}: {way}", ndcg / ease, about, at_least=target)


def measure(shape: str) -> None:
    items, likes, _ = SHAPES[shape]
    train, hidden = scoring.split(generate(PEERS, items, 0, likes), 0)
    hidden = {user: hidden[user] for user in list(hidden)[:JUDGED]}
    ease = on_a_copy(partial(_central_ease, train, hidden))
    in_shards(shards_for(PEERS), partial(_judge, shape, train, hidden, ease))


def main() -> None:
    with no_collections():
        for shape in sys.argv[1:] or SHAPES:
            on_a_copy(partial(measure, shape))


if __name__ == "__main__":
    main()
