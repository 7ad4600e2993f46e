"""What the profiles earn: the same ranking, with its voters picked in other ways.

An observer does the picking, with all ballots in view, so these are yardsticks and not peers.
"""

from collections.abc import Callable, Mapping, Sequence
from random import Random
from statistics import fmean

import numpy as np

from peerprofile.crowd.storage import Crowd
from peerprofile.lab.eval.baselines import Central
from peerprofile.lab.eval.scoring import Lists
from peerprofile.lab.sim.member import Member
from peerprofile.lab.sim.simulation import Progress, top_ten
from peerprofile.lab.sim.simulator import Simulator

# A choice of voters is judged by how many it holds of this many most similar people.
TRUE_NEAREST = 150

Choice = Callable[[Member], Sequence[Member]]


class VoterChoices:
    """Ways to pick so many voters for a member of one swarm, whose people `central` holds."""

    def __init__(self, simulator: Simulator, central: Central, voters: int, seed: int) -> None:
        self._simulator, self._voters, self._seed = simulator, voters, seed
        self._members = list(simulator.members.values())
        self._gram = central.gram
        self._lengths = np.sqrt(self._gram.diagonal().clip(1))

    def all(self) -> dict[str, Choice]:
        return {
            "voters by profile alone": self.by_profile,
            "voters at random": self.at_random,
            "the exact nearest voters": lambda member: self.by_cosine(member, self._voters),
        }

    def by_profile(self, member: Member) -> list[Member]:
        """The d-vicinity, as far as the peer knows it."""
        table = member.peer.table
        nearest = table.at(table.nearest(member.peer.profile, self._voters))
        return [self._simulator.members[known.record.id] for known in nearest]

    def at_random(self, member: Member) -> list[Member]:
        random = Random(self._seed * len(self._members) + member.number)
        drawn = random.sample(self._members, min(self._voters + 1, len(self._members)))
        return [other for other in drawn if other is not member][: self._voters]

    def by_cosine(self, member: Member, count: int) -> list[Member]:
        place = member.number
        order = np.argsort(-self._gram[place] / self._lengths, kind="stable")[: count + 1]
        return [self._members[n] for n in order.tolist() if n != place][:count]

    def lists(
        self,
        chosen: Mapping[Member, Sequence[Member]],
        crowds: Sequence[Crowd] = (),
        progress: Progress = lambda done: None,
    ) -> Lists:
        """The top ten that these voters give each member. Each shard brings its own members."""
        lists = []
        for member, voters in chosen.items():
            ballots = [voter.peer.ballot for voter in voters]
            lists.append((member.user, top_ten(member.ratings, ballots, crowds, "ridge")))
            progress(len(lists) / len(chosen))
        return dict(self._simulator.shard.gather(lists))

    def share_of_nearest(self, chosen: Mapping[Member, Sequence[Member]]) -> float:
        shares = [
            fmean(map(set(voters).__contains__, self.by_cosine(member, TRUE_NEAREST) or [member]))
            for member, voters in chosen.items()
        ]
        return fmean(self._simulator.shard.gather(shares))
