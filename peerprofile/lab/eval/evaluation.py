"""The swarm beside central recommenders, all judged on the same hidden likes."""

from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from peerprofile import limits
from peerprofile.crowd.storage import Crowd
from peerprofile.lab.data.datasets import DataSet
from peerprofile.lab.eval import scoring
from peerprofile.lab.eval.baselines import Central, best_of_each
from peerprofile.lab.eval.voters import VoterChoices
from peerprofile.lab.paper import literal
from peerprofile.lab.sim import simulation
from peerprofile.lab.sim.simulator import Conditions, Simulator
from peerprofile.protocol.lineup import line_up
from peerprofile.protocol.swarm import SwarmSettings

# Given what is about to be done, it yields a function that takes the share done.
Stage = Callable[[str], AbstractContextManager[simulation.Progress]]

_GROUPS = {0: "under 10", 10: "10–29", 30: "30–99", 100: "100–299", 300: "300+"}


@dataclass(frozen=True)
class Plan:
    seed: int = 0
    rounds: int = 150
    dimensions: Sequence[int] = (SwarmSettings.dimensions,)
    voters: Sequence[int] = (limits.VOTERS,)
    operator: str = SwarmSettings.operator
    groups: int | None = None
    awake: float = 1


@dataclass(frozen=True)
class Result:
    method: str
    setting: str
    central: bool
    ndcg: float
    recall: float
    coverage: float
    ndcg_by_ratings: dict[str, float]
    dimensions: int | None = None
    voters: int | None = None
    nearest_share: float | None = None  # of the true nearest 150, among the voters


class Evaluation:
    """One split of the likes, on which every method is run and judged."""

    def __init__(
        self,
        data: DataSet,
        plan: Plan,
        crowds: Sequence[Crowd] = (),
        others: DataSet | None = None,
    ) -> None:
        """Every peer has the `crowds`. `others` is the same people, for the central methods."""
        self._plan, self._crowds, self._others = plan, crowds, others
        self.train, self.hidden = scoring.split(data, plan.seed)
        self.groups = _by_rating_count(self.train)

    def run(self, stage: Stage) -> list[Result]:
        with stage("Fitting central recommenders") as progress:
            baselines = best_of_each(self.train, self.hidden, progress, self._others)
        central = [self._judge(b.name, b.setting, b.lists, central=True) for b in baselines]
        return [*self._swarms(stage), *self._crowd_alone(stage), self._literal(), *central]

    def _swarms(self, stage: Stage) -> Iterator[Result]:
        plan = self._plan
        first = plan.dimensions[0], plan.voters[0], "ridge"
        for size in plan.dimensions:
            swarm = SwarmSettings(size, plan.operator)
            conditions = Conditions(awake=plan.awake)
            groups = simulation.gather_groups(self.train, plan.groups, plan.seed, conditions, swarm)
            with stage(f"Gossiping with L = {size}") as progress:
                for simulator, part in simulation.in_turn(groups, progress):
                    simulator.run(plan.rounds, part)
            queries = [(voters, "ridge") for voters in plan.voters]
            if size == plan.dimensions[0]:
                queries.append((plan.voters[0], "votes"))
            for voters, rank in queries:
                with stage(f"Polling {voters} voters each, ranking by {rank}") as progress:
                    answers = simulation.ask_all_groups(
                        groups, voters, rank, progress, self._crowds
                    )
                method = "peerprofile" if rank == "ridge" else "peerprofile --rank votes"
                setting = f"L {size}, voters {voters}"
                setting += f", groups of {plan.groups}" if plan.groups else ""
                setting += f", awake {plan.awake:g}" if plan.awake < 1 else ""
                setting += ", with the crowd" if self._crowds else ""
                result = self._judge(method, setting, answers.lists, swarm=(size, voters))
                if len(groups) == 1 and (size, voters, rank) == first:
                    yield from self._beside_other_voters(stage, groups[0], result)
                else:
                    yield result

    def _beside_other_voters(
        self, stage: Stage, simulator: Simulator, ours: Result
    ) -> Iterator[Result]:
        size, count = self._plan.dimensions[0], self._plan.voters[0]
        choices = VoterChoices(simulator, self.train, count, self._plan.seed)
        members = simulator.members
        polled = {
            member: [
                members[c.id] for c in line_up(member.peer, simulator.now, count, None)[:count]
            ]
            for member in members.values()
        }
        yield replace(ours, nearest_share=choices.share_of_nearest(polled))
        for method, choose in choices.all().items():
            chosen, lists = {member: choose(member) for member in members.values()}, {}
            with stage(f"Ranking with {method}") as progress:
                for member, voters in chosen.items():
                    ballots = [voter.peer.ballot for voter in voters]
                    top = simulation.top_ten(member.ratings, ballots, self._crowds, "ridge")
                    lists[member.user] = top
                    progress(len(lists) / len(chosen))
            result = self._judge(method, f"voters {count}", lists, swarm=(size, count))
            yield replace(result, nearest_share=choices.share_of_nearest(chosen))

    def _crowd_alone(self, stage: Stage) -> Iterator[Result]:
        if not self._crowds:
            return
        people, lists = self.train.people, {}
        with stage("Asking the crowd alone") as progress:
            for user, ratings in people.items():
                lists[user] = simulation.top_ten(ratings, [], self._crowds, "ridge")
                progress(len(lists) / len(people))
        yield self._judge("peerprofile --from crowd", "no swarm", lists)

    def _literal(self) -> Result:
        size, voters = self._plan.dimensions[0], self._plan.voters[0]
        central, rng = Central(self.train), np.random.default_rng(self._plan.seed)
        vicinities = literal.vicinities(central.gram, len(central.items), size, voters, rng)
        setting = f"L {size}, voters {voters}, probes {literal.PROBES}"
        lists = central.votes_among(vicinities)
        return self._judge("the paper's design", setting, lists, swarm=(size, voters))

    def _judge(
        self,
        method: str,
        setting: str,
        lists: scoring.Lists,
        *,
        central: bool = False,
        swarm: tuple[int, int] | tuple[None, None] = (None, None),
    ) -> Result:
        ndcg = scoring.ndcg(lists, self.hidden)
        return Result(
            method,
            setting,
            central,
            fmean(ndcg.values()),
            fmean(scoring.recall(lists, self.hidden).values()),
            scoring.coverage(lists, self.train),
            {name: fmean(ndcg[user] for user in users) for name, users in self.groups.items()},
            *swarm,
        )


def _by_rating_count(train: DataSet) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {name: [] for name in _GROUPS.values()}
    for user, ratings in train.people.items():
        groups[list(groups)[bisect(list(_GROUPS), len(ratings)) - 1]].append(user)
    return {name: users for name, users in groups.items() if users}
