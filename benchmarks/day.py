"""A simulated swarm that is in use: laptops open and shut, and people rate and ask."""

from dataclasses import replace
from random import Random

from benchmarks.query import film
from peerprofile.daemon.config.settings import Settings
from peerprofile.lab.data.generated import generate
from peerprofile.lab.sim import simulation
from peerprofile.lab.sim.member import Member
from peerprofile.lab.sim.network import Conditions
from peerprofile.taste.ratings import Rating

DAY = 86_400
SETTLING_SECONDS = 3600
# One peer in four is always on. The others are awake and asleep in spells of these mean seconds.
AWAKE, ASLEEP = 2 * 3600, 6 * 3600
RATINGS, QUERIES = 2, 3
# The median person's likes are as many as in ml-latest-small.
_LIKES, _FILMS = 50, 10_000


class Day:
    """It begins with everyone awake and settled. Films have a title, a year and an id."""

    def __init__(self, size: int) -> None:
        self._random = Random(0)
        data = generate(size, _FILMS, 0, _LIKES)
        films = {item: film(number) for number, item in enumerate(data.item_ids)}
        people = {u: [Rating(films[r.item], r.stars) for r in rs] for u, rs in data.people.items()}
        conditions = Conditions(slowest_round=Settings().slowest_round)
        self.simulator = simulation.gather(replace(data, people=people), 0, conditions)
        self.simulator.run(SETTLING_SECONDS)
        self.always_on = self.simulator.up()[3::4]

    def begin_use(self) -> None:
        random = self._random
        for member in self.simulator.up():
            if member not in self.always_on:
                self._spell(member, random.random() < AWAKE / (AWAKE + ASLEEP))
            for action in [self.rate] * RATINGS + [self.simulator.poll] * QUERIES:
                self.simulator.after(random.uniform(0, DAY), self._once_awake, member, action)

    def rate(self, member: Member) -> None:
        self.simulator.rate(member, [Rating(film(_FILMS + self._random.randrange(_FILMS)), 5)])

    def _spell(self, member: Member, awake: bool) -> None:
        self.simulator.set_awake(member, awake)
        seconds = self._random.expovariate(1 / (AWAKE if awake else ASLEEP))
        self.simulator.after(seconds, self._spell, member, not awake)

    def _once_awake(self, member: Member, action) -> None:
        if member.up:
            action(member)
        else:
            self.simulator.after(600, self._once_awake, member, action)
