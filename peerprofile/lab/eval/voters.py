"""What the profiles earn: the same ranking, with its voters picked in other ways.

An observer does the picking, with all ballots in view, so these are yardsticks and not peers.
"""

from collections.abc import Callable, Mapping, Sequence
from random import Random
from statistics import fmean

import numpy as np

from peerprofile.lab.data.datasets import DataSet
from peerprofile.lab.eval.baselines import Central
from peerprofile.lab.sim.simulator import Member, Simulator

# A choice of voters is judged by how many it holds of this many most similar people.
TRUE_NEAREST = 150

Choice = Callable[[Member], Sequence[Member]]


class VoterChoices:
    """Ways to pick so many voters for a member of one swarm, which holds everyone in `train`."""

    def __init__(self, simulator: Simulator, train: DataSet, voters: int, seed: int) -> None:
        self._simulator, self._voters, self._random = simulator, voters, Random(seed)
        self._members = list(simulator.members.values())
        self._places = {member: place for place, member in enumerate(self._members)}
        self._gram = Central(train).gram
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
        drawn = self._random.sample(self._members, min(self._voters + 1, len(self._members)))
        return [other for other in drawn if other is not member][: self._voters]

    def by_cosine(self, member: Member, count: int) -> list[Member]:
        place = self._places[member]
        order = np.argsort(-self._gram[place] / self._lengths, kind="stable")[: count + 1]
        return [self._members[n] for n in order.tolist() if n != place][:count]

    def share_of_nearest(self, chosen: Mapping[Member, Sequence[Member]]) -> float:
        return fmean(
            fmean(map(set(voters).__contains__, self.by_cosine(member, TRUE_NEAREST) or [member]))
            for member, voters in chosen.items()
        )
