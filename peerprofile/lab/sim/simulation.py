"""One simulated swarm from start to end: everyone joins, gossips for a while, then asks."""

from collections.abc import Callable
from dataclasses import dataclass, field
from statistics import fmean, median

from peerprofile.lab.data.datasets import DataSet
from peerprofile.lab.eval.scoring import Lists
from peerprofile.lab.sim.simulator import Conditions, Simulator
from peerprofile.lab.sim.spectrum import off_subspace
from peerprofile.protocol.swarm import SwarmSettings

Progress = Callable[[float], None]

# Each look solves the link graph's eigenproblem.
_LOOKS = 20


@dataclass
class Course:
    """What an observer saw while the swarm ran, one entry for each look."""

    rounds: list[float] = field(default_factory=list)
    link_similarity: list[float] = field(default_factory=list)
    drift: list[float] = field(default_factory=list)
    off_subspace: list[float | None] = field(default_factory=list)


@dataclass(frozen=True)
class Answers:
    lists: Lists
    voters_per_query: float


def gather(
    data: DataSet,
    seed: int,
    conditions: Conditions | None = None,
    swarm: SwarmSettings | None = None,
) -> Simulator:
    simulator = Simulator(seed, conditions, swarm)
    for user, ratings in data.people.items():
        simulator.join(user, ratings)
    return simulator


def watch(simulator: Simulator, rounds: int, progress: Progress) -> Course:
    """Run the swarm, and stop to look now and then. Looking changes nothing."""
    course, looks = Course(), min(_LOOKS, rounds)
    for look in range(1, looks + 1):
        simulator.run(rounds * look / looks - simulator.now)
        peers = [member.peer for member in simulator.up()]
        chosen = [link.similarity for peer in peers for link in peer.links.chosen.values()]
        course.rounds.append(simulator.now)
        course.link_similarity.append(fmean(chosen or [0]))
        course.drift.append(median([peer.pace.drift for peer in peers] or [0]))
        course.off_subspace.append(off_subspace(peers))
        progress(look / looks)
    return course


def ask_everyone(
    simulator: Simulator,
    voters: int | None = None,
    rank: str = "ridge",
    progress: Progress = lambda done: None,
) -> Answers:
    """A peer that is away comes back for its own query: nobody asks a daemon that is off."""
    lists, counts = {}, []
    for done, member in enumerate(simulator.members.values(), 1):
        was_up, member.up = member.up, True
        poll = simulator.poll(member, voters)
        member.up = was_up
        lists[member.user] = [found.item for found in simulator.recommend(member, poll, rank)]
        counts.append(len(poll.ballots))
        progress(done / len(simulator.members))
    return Answers(lists, fmean(counts))
