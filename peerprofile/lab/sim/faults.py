"""Things that go wrong in a simulated swarm, and what they cost in quality."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, replace
from random import Random
from statistics import fmean

from peerprofile import limits
from peerprofile.lab.data.datasets import DataSet
from peerprofile.lab.eval import scoring
from peerprofile.lab.eval.baselines import Central
from peerprofile.lab.sim import simulation
from peerprofile.lab.sim.liars import Liars
from peerprofile.lab.sim.member import Member
from peerprofile.lab.sim.network import Conditions
from peerprofile.lab.sim.simulator import Simulator
from peerprofile.protocol.poll import Poll
from peerprofile.taste.ratings import DEFAULT_LIKE

LYING_SHARE = 0.05
RATED_IN_A_RUN = 30


@dataclass(frozen=True)
class Trial:
    """A data set split for one experiment. The hidden likes stay here, and reach no peer."""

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


def gather_rating(trial: Trial, raters: Container[str]) -> Simulator:
    """A swarm in which these people join without some of their likes, and rate those as it runs.

    So by the end everyone has the same ratings as in an undisturbed swarm.
    """
    simulator, random = Simulator(trial.seed), Random(trial.seed)
    for user, ratings in trial.train.people.items():
        likes = [r for r in ratings if r.is_like(DEFAULT_LIKE)] if user in raters else []
        later = random.sample(likes, min(RATED_IN_A_RUN, len(likes) // 2))
        member = simulator.join(user, [rating for rating in ratings if rating not in later])
        for rating in later:
            simulator.after(random.uniform(0, trial.rounds), simulator.rate, member, [rating])
    return simulator


def with_liars(trial: Trial, lie: str, rating_share: float = 0) -> dict[str, float]:
    """The honest peers' nDCG, with liars there from the first round.

    If a share of the honest peers rates during the run, then so does every liar.
    """
    users, random = list(trial.train.people), Random(trial.seed)
    lying = set(random.sample(users, round(LYING_SHARE * len(users))))
    honest = [user for user in users if user not in lying]
    raters = set(random.sample(honest, round(rating_share * len(honest))))
    simulator = gather_rating(trial, raters | lying if raters else ())
    members = simulator.up()
    Liars(simulator, [member for member in members if member.user in lying], lie)
    simulator.run(trial.rounds)
    return trial.ndcg(simulator, [member for member in members if not member.lie])


def kill_half(simulator: Simulator) -> list[Member]:
    """The first half to join, who invited most of the rest. Gives the survivors."""
    members = simulator.up()
    for member in members[: len(members) // 2]:
        member.up = False
    return simulator.up()


def dead_share(simulator: Simulator, voters: int = limits.VOTERS) -> float:
    """Of the peers that the living would ask. A kept ballot is counted without asking anyone."""
    lines = (Poll(m.peer, simulator.now, voters).line[:voters] for m in simulator.up())
    return fmean(not simulator.members[c.id].up for line in lines for c in line if c.record)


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
