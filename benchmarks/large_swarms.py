"""Quality in simulated swarms of 6,000, and what it would be with voters picked in other ways.

`python -m benchmarks.large_swarms sparse` runs one shape. The two take over an hour, and 5 GB.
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
from peerprofile.lab.sim.simulator import no_collections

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


def measure(shape: str) -> None:
    items, likes, rounds = SHAPES[shape]
    train, hidden = scoring.split(generate(PEERS, items, 0, likes), 0)
    hidden = {user: hidden[user] for user in list(hidden)[:: PEERS // JUDGED]}
    ease = on_a_copy(partial(_central_ease, train, hidden))
    simulator = simulation.gather(train, 0)
    simulator.run(rounds)
    choices = VoterChoices(simulator, train, limits.VOTERS, 0)
    ways = {"peerprofile": lambda m: [simulator.members[v.voter] for v in simulator.poll(m).votes]}
    for way, choose in (ways | choices.all()).items():
        chosen = {member: choose(member) for member in simulator.up() if member.user in hidden}
        lists = {
            member.user: simulation.top_ten(
                member.ratings, [v.peer.ballot for v in voters], (), "ridge"
            )
            for member, voters in chosen.items()
        }
        ndcg, held = fmean(scoring.ndcg(lists, hidden).values()), choices.share_of_nearest(chosen)
        about = f"of central EASE ({ndcg:.3f} against {ease:.3f}), with {held:.2f} of the nearest"
        rows.figure(f"{shape}: {way}", ndcg / ease, about, at_least=0.95 if way in ways else None)


def main() -> None:
    with no_collections():
        for shape in sys.argv[1:] or SHAPES:
            on_a_copy(partial(measure, shape))


if __name__ == "__main__":
    main()
