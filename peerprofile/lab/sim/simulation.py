"""One simulated swarm from start to end: everyone joins, gossips for a while, then asks."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from statistics import fmean, median

from peerprofile.crowd.storage import Crowd
from peerprofile.lab.data.datasets import DataSet
from peerprofile.lab.eval.scoring import TOP, Lists
from peerprofile.lab.sim.simulator import Conditions, Simulator
from peerprofile.lab.sim.spectrum import off_subspace
from peerprofile.protocol.swarm import SwarmSettings
from peerprofile.recommender.blend import blend, with_listings
from peerprofile.recommender.history import History
from peerprofile.recommender.ranking import Ranking
from peerprofile.taste.ballots import Ballot
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating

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
    """Everyone's top ten, and how many live and kept ballots each of their queries counted."""

    lists: Lists = field(default_factory=dict)
    voters: list[int] = field(default_factory=list)
    absent: list[int] = field(default_factory=list)

    def __add__(self, other: "Answers") -> "Answers":
        lists = self.lists | other.lists
        return Answers(lists, self.voters + other.voters, self.absent + other.absent)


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


def gather_groups(
    data: DataSet, size: int | None, seed: int, conditions: Conditions, swarm: SwarmSettings
) -> list[Simulator]:
    """A separate swarm for each `size` people, in the data's order. With none, one for everyone."""
    if not size and conditions.awake == 1:
        return [gather(data, seed, conditions, swarm)]
    people, size = list(data.people.items()), size or len(data.people)
    simulators = []
    for start in range(0, len(people), size):
        group = replace(data, people=dict(people[start : start + size]))
        simulators.append(gather(group, seed * len(people) + start, conditions, swarm))
        # Friends have each other's addresses, and do not wait for one inviter to wake.
        simulators[-1].acquaint()
    return simulators


def in_turn(
    simulators: list[Simulator], progress: Progress
) -> Iterator[tuple[Simulator, Progress]]:
    """Each simulator, with its part of one progress bar."""

    def part(before: int, done: float) -> None:
        progress((before + done) / len(simulators))

    return ((simulator, partial(part, n)) for n, simulator in enumerate(simulators))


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
    crowds: Sequence[Crowd] = (),
) -> Answers:
    """A peer that is away wakes for its own query, and asks at once with what it has by then."""
    answers = Answers()
    for done, member in enumerate(simulator.members.values(), 1):
        was_up, member.up = member.up, True
        poll = simulator.poll(member, voters)
        member.up = was_up
        answers.lists[member.user] = top_ten(member.ratings, poll.ballots, crowds, rank)
        answers.absent.append(absent := sum(vote.date is not None for vote in poll.votes))
        answers.voters.append(len(poll.votes) - absent)
        progress(done / len(simulator.members))
    return answers


def ask_all_groups(
    simulators: list[Simulator],
    voters: int | None,
    rank: str,
    progress: Progress,
    crowds: Sequence[Crowd] = (),
) -> Answers:
    parts = in_turn(simulators, progress)
    return sum((ask_everyone(one, voters, rank, part, crowds) for one, part in parts), Answers())


def top_ten(
    ratings: Sequence[Rating], ballots: Sequence[Ballot], crowds: Sequence[Crowd], rank: str
) -> list[Item]:
    """The list that `recommend` gives a person with these ratings, ballots and crowds."""
    voting = [ballot for ballot in ballots if ballot.items]
    history = with_listings(History(ratings), crowds)
    found = blend(Ranking(voting) if voting else None, crowds, history, TOP, rank)
    return [each.item for each in found]
