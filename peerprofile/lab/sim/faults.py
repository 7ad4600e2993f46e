"""Things that go wrong in a simulated swarm, and what they cost in quality."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from random import Random
from statistics import fmean

from peerprofile import limits
from peerprofile.lab.data.datasets import DataSet
from peerprofile.lab.eval import scoring
from peerprofile.lab.eval.baselines import Central
from peerprofile.lab.sim import simulation
from peerprofile.lab.sim.liars import Liars
from peerprofile.lab.sim.simulator import Conditions, Member, Simulator
from peerprofile.protocol.poll import Poll

LYING_SHARE = 0.05


@dataclass(frozen=True)
class Trial:
    """Hidden likes stay here, with the judge."""

    train: DataSet
    hidden: scoring.Hidden
    rounds: int
    seed: int = 0
    voters: int = limits.VOTERS

    def swarm(self, conditions: Conditions | None = None) -> Simulator:
        simulator = simulation.gather(self.train, self.seed, conditions)
        simulator.run(self.rounds)
        return simulator

    def of(self, users: Iterable[str]) -> "Trial":
        people = {user: self.train.people[user] for user in users}
        return replace(self, train=replace(self.train, people=people))

    def ndcg(
        self, simulator: Simulator, members: Iterable[Member] | None = None
    ) -> dict[str, float]:
        lists = {}
        for member in simulator.up() if members is None else members:
            found = simulator.recommend(member, simulator.poll(member, self.voters))
            lists[member.user] = [recommendation.item for recommendation in found]
        return scoring.ndcg(lists, {user: self.hidden[user] for user in lists})


def share(scores: dict[str, float], undisturbed: dict[str, float]) -> float:
    """Of the same people's undisturbed nDCG."""
    return sum(scores.values()) / sum(undisturbed[user] for user in scores)


def with_liars(trial: Trial, lie: str) -> dict[str, float]:
    """The honest peers' nDCG, with liars there from the first round."""
    simulator = simulation.gather(trial.train, trial.seed)
    members = simulator.up()
    liars = Random(trial.seed).sample(members, round(LYING_SHARE * len(members)))
    Liars(simulator, liars, lie)
    simulator.run(trial.rounds)
    return trial.ndcg(simulator, [member for member in members if not member.lie])


def kill_half(simulator: Simulator) -> list[Member]:
    """The first half to join, who invited most of the rest. Gives the survivors."""
    members = simulator.up()
    for member in members[: len(members) // 2]:
        member.up = False
    return simulator.up()


def dead_share(simulator: Simulator, voters: int = limits.VOTERS) -> float:
    """Of the entries in the living peers' vicinities."""
    vicinities = (Poll(member.peer, voters).members[:voters] for member in simulator.up())
    return fmean(not simulator.members[c.id].up for vicinity in vicinities for c in vicinity)


def newcomers(trial: Trial, simulator: Simulator, likes: dict[str, int]) -> dict[int, list[float]]:
    """These people join a running swarm with only so many likes each, and ask 30 rounds later.

    For each number of likes, gives their mean nDCG and what most-popular would have scored.
    """
    random, joined = Random(trial.seed), {}
    for user, count in likes.items():
        kept = set(random.sample(trial.train.likes(user), count))
        joined[user] = [rating for rating in trial.train.people[user] if rating.item in kept]
    # Whatever else they like is for the list to find.
    hidden = {
        user: trial.hidden[user].union(trial.train.likes(user)) - {r.item for r in ratings}
        for user, ratings in joined.items()
    }
    trial = replace(trial, hidden=hidden)
    everyone = replace(trial.train, people=trial.train.people | joined)
    popular = scoring.ndcg(Central(everyone).most_popular(), hidden)
    members = [simulator.join(user, ratings) for user, ratings in joined.items()]
    simulator.run(30)
    ours = trial.ndcg(simulator, members)
    return {
        count: [fmean(s[user] for user in likes if likes[user] == count) for s in (ours, popular)]
        for count in sorted(set(likes.values()))
    }
