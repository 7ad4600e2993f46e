"""The swarm beside central recommenders, all judged on the same hidden likes."""

from bisect import bisect
from collections.abc import Iterator, Sequence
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
from peerprofile.lab.sim.network import Conditions
from peerprofile.lab.sim.shards import Shard, in_shards
from peerprofile.lab.sim.simulation import Simulation, Stage
from peerprofile.lab.sim.simulator import Simulator
from peerprofile.protocol.lineup import line_up
from peerprofile.protocol.swarm import SwarmSettings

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
        self._central = Central(self.train)
        self.groups = _by_rating_count(self.train)

    def run(self, stage: Stage, processes: int = 1) -> list[Result]:
        with stage("Fitting central recommenders") as progress:
            baselines = best_of_each(self.train, self.hidden, progress, self._others)
        central = [self._judge(b.name, b.setting, b.lists, central=True) for b in baselines]
        swarms = in_shards(processes, lambda shard: list(self._swarms(stage, shard)))
        return [*swarms, *self._crowd_alone(stage), self._literal(), *central]

    def _swarms(self, stage: Stage, shard: Shard) -> Iterator[Result]:
        plan, stage = self._plan, simulation.shown_once(stage, shard)
        first = plan.dimensions[0], plan.voters[0], "ridge"
        for size in plan.dimensions:
            swarm, conditions = SwarmSettings(size, plan.operator), Conditions(awake=plan.awake)
            run = Simulation(self.train, plan.seed, conditions, swarm, plan.groups, shard)
            with stage(f"Gossiping with L = {size}") as progress:
                run.gossip(plan.rounds, progress)
            queries = [(voters, "ridge") for voters in plan.voters]
            if size == plan.dimensions[0]:
                queries.append((plan.voters[0], "votes"))
            for voters, rank in queries:
                with stage(f"Polling {voters} voters each, ranking by {rank}") as progress:
                    answers = run.ask(voters, rank, progress, self._crowds)
                method = "peerprofile" if rank == "ridge" else "peerprofile --rank votes"
                setting = f"L {size}, voters {voters}"
                setting += f", groups of {plan.groups}" if plan.groups else ""
                setting += f", awake {plan.awake:g}" if plan.awake < 1 else ""
                setting += ", with the crowd" if self._crowds else ""
                result = self._judge(method, setting, answers.lists, swarm=(size, voters))
                if run.groups == 1 and (size, voters, rank) == first:
                    yield from self._beside_other_voters(stage, run.simulators[0], result)
                else:
                    yield result

    def _beside_other_voters(
        self, stage: Stage, simulator: Simulator, ours: Result
    ) -> Iterator[Result]:
        size, count = self._plan.dimensions[0], self._plan.voters[0]
        members, askers = simulator.members, simulator.held()
        choices = VoterChoices(simulator, self._central, count, self._plan.seed)
        polled = {
            asker: [members[c.id] for c in line_up(asker.peer, simulator.now, count, None)[:count]]
            for asker in askers
        }
        yield replace(ours, nearest_share=choices.share_of_nearest(polled))
        for method, choose in choices.all().items():
            chosen = {asker: choose(asker) for asker in askers}
            with stage(f"Ranking with {method}") as progress:
                lists = choices.lists(chosen, self._crowds, progress)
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
        central, rng = self._central, np.random.default_rng(self._plan.seed)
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
