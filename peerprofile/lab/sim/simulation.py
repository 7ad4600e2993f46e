"""A simulation from start to end: everyone joins, gossips for a while, then asks."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from statistics import fmean, median
from typing import NamedTuple

from peerprofile.crowd.storage import Crowd
from peerprofile.lab.data.datasets import DataSet
from peerprofile.lab.eval.scoring import TOP, Lists
from peerprofile.lab.sim.member import Member
from peerprofile.lab.sim.network import Conditions
from peerprofile.lab.sim.shards import ALONE, Shard
from peerprofile.lab.sim.simulator import Simulator
from peerprofile.lab.sim.spectrum import off_subspace
from peerprofile.protocol.poll import Poll
from peerprofile.protocol.swarm import SwarmSettings
from peerprofile.recommender.blend import blend, with_listings
from peerprofile.recommender.history import History
from peerprofile.recommender.ranking import Ranking
from peerprofile.taste.ballots import Ballot
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating

Progress = Callable[[float], None]
# Given what is about to be done, it yields a function that takes the share done.
Stage = Callable[[str], AbstractContextManager[Progress]]

# Each look solves the link graph's eigenproblem.
_LOOKS = 20
# Polls that run at the same time, which keeps every shard busy.
_POLLS_AT_ONCE = 24


@dataclass
class Course:
    """What an observer saw while the swarm ran, one entry for each look."""

    rounds: list[float] = field(default_factory=list)
    link_similarity: list[float] = field(default_factory=list)
    drift: list[float] = field(default_factory=list)
    off_subspace: list[float | None] = field(default_factory=list)


class Census(NamedTuple):
    """How the peers of all groups stand."""

    up: int
    settled: int
    exchanges: int
    off_subspace: float | None  # the mean of the groups


class Answers(NamedTuple):
    """Everyone's top ten, and how many live and kept ballots a query counted on average."""

    lists: Lists
    voters: float
    absent: float


class Simulation:
    """The people as one swarm, which the shards share, or in groups, which are dealt out to them.

    Every shard makes the same calls, and each gets the result for all of the people.
    """

    def __init__(
        self,
        data: DataSet,
        seed: int,
        conditions: Conditions,
        swarm: SwarmSettings,
        group_size: int | None = None,
        shard: Shard = ALONE,
    ) -> None:
        self._shard, self._users = shard, list(data.people)
        people, size = list(data.people.items()), group_size or len(data.people)
        starts = range(0, len(people), size)
        self.groups = len(starts)
        self.simulators: list[Simulator] = []
        if not group_size and conditions.awake == 1:
            self.simulators.append(gather(data, seed, conditions, swarm, shard))
            return
        for start in starts[shard.number :: shard.count] if self.groups > 1 else starts:
            group = replace(data, people=dict(people[start : start + size]))
            shared = ALONE if self.groups > 1 else shard
            simulator = gather(group, seed * len(people) + start, conditions, swarm, shared)
            # Friends have each other's addresses, and do not wait for one inviter to wake.
            simulator.acquaint()
            self.simulators.append(simulator)

    def gossip(self, rounds: int, progress: Progress, *, watched: bool = False) -> Course:
        """If it is `watched`, the first shard gets the first group's course."""
        course = Course()
        for simulator, part in self._in_turn(progress):
            if watched and simulator is self.simulators[0]:
                course = _watch(simulator, rounds, part)
            else:
                simulator.run(rounds, part)
        return course

    def census(self) -> Census:
        gathered = self._shard.gather
        peers = [[member.peer for member in one.held() if member.up] for one in self.simulators]
        settled = gathered([peer.pace.settled for group in peers for peer in group])
        exchanges = gathered([one.exchanges for one in self.simulators])
        groups = zip(peers, self.simulators, strict=True)
        solved = gathered([off_subspace(group, one.swarm, one.shard) for group, one in groups])
        offs = [off for off in solved if off is not None]
        return Census(len(settled), sum(settled), sum(exchanges), fmean(offs) if offs else None)

    def ask(
        self, voters: int | None, rank: str | None, progress: Progress, crowds: Sequence[Crowd] = ()
    ) -> Answers:
        """Everyone polls, and with a `rank` gets a list.

        A peer that is away wakes for its own query, and asks at once with what it has.
        """
        lists, live, kept = [], [], []
        for simulator, part in self._in_turn(progress):
            for member, poll in polls_of(simulator, list(simulator.members.values()), voters, part):
                votes = poll.votes
                ballots = [vote.ballot for vote in votes]
                top = top_ten(member.ratings, ballots, crowds, rank) if rank else []
                lists.append((member.user, top))
                kept.append(absent := sum(vote.date is not None for vote in votes))
                live.append(len(votes) - absent)
        gathered = self._shard.gather
        by_user = dict(gathered(lists))
        in_order = {user: by_user[user] for user in self._users}
        return Answers(in_order, fmean(gathered(live)), fmean(gathered(kept)))

    def _in_turn(self, progress: Progress) -> Iterator[tuple[Simulator, Progress]]:
        """Each simulator, with its part of one progress bar."""

        def part(before: int, done: float) -> None:
            progress((before + done) / len(self.simulators))

        return ((simulator, partial(part, n)) for n, simulator in enumerate(self.simulators))


def gather(
    data: DataSet,
    seed: int,
    conditions: Conditions | None = None,
    swarm: SwarmSettings | None = None,
    shard: Shard = ALONE,
) -> Simulator:
    simulator = Simulator(seed, conditions, swarm, shard)
    for user, ratings in data.people.items():
        simulator.join(user, ratings)
    return simulator


def shown_once(stage: Stage, shard: Shard) -> Stage:
    """Only the first shard shows its progress."""
    return (lambda _: nullcontext(lambda _: None)) if shard.number else stage


def polls_of(
    simulator: Simulator,
    askers: Sequence[Member],
    voters: int | None = None,
    progress: Progress = lambda done: None,
) -> Iterator[tuple[Member, Poll]]:
    """The finished polls of those askers that the simulator's shard holds."""
    for start in range(0, len(askers), _POLLS_AT_ONCE):
        yield from simulator.polls(askers[start : start + _POLLS_AT_ONCE], voters).items()
        progress(min(1, (start + _POLLS_AT_ONCE) / len(askers)))


def _watch(simulator: Simulator, rounds: int, progress: Progress) -> Course:
    """Run the swarm, and stop to look now and then. Looking changes nothing."""
    course, looks, shard = Course(), min(_LOOKS, rounds), simulator.shard
    for look in range(1, looks + 1):
        simulator.run(rounds * look / looks - simulator.now)
        peers = [member.peer for member in simulator.held() if member.up]
        chosen = [link.similarity for peer in peers for link in peer.links.chosen.values()]
        course.rounds.append(simulator.now)
        course.link_similarity.append(fmean(shard.gather(chosen) or [0]))
        course.drift.append(median(shard.gather([peer.pace.drift for peer in peers]) or [0]))
        course.off_subspace.append(off_subspace(peers, simulator.swarm, shard))
        progress(look / looks)
    return course


def top_ten(
    ratings: Sequence[Rating], ballots: Sequence[Ballot], crowds: Sequence[Crowd], rank: str
) -> list[Item]:
    """The list that `recommend` gives a person with these ratings, ballots and crowds."""
    voting = [ballot for ballot in ballots if ballot.items]
    history = with_listings(History(ratings), crowds)
    found = blend(Ranking(voting) if voting else None, crowds, history, TOP, rank)
    return [each.item for each in found]
