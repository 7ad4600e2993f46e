"""Small simulated swarms, and quick ways to write likes."""

from functools import cache

from peerprofile.lab.data import builtin
from peerprofile.lab.eval import scoring
from peerprofile.lab.sim.faults import Trial
from peerprofile.lab.sim.network import Conditions
from peerprofile.lab.sim.simulator import Simulator
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating


def items(*names):
    return [Item.parse(str(name)) for name in names]


def liking(*names, stars=4):
    return [Rating(item, stars) for item in items(*names)]


@cache
def films(people, rounds, voters):
    """Generated raters of several clear tastes, with some likes hidden."""
    return Trial(*scoring.split(builtin.builtin(people, 0), 0), rounds, voters=voters)


def swarm(people, seed=0, settings=None, **conditions):
    simulator = Simulator(seed, Conditions(**conditions), settings)
    for user, ratings in builtin.builtin(people, 0).people.items():
        simulator.join(user, ratings)
    return simulator


def offered(simulator, member):
    return {found.item.name for found in simulator.recommend(member, simulator.poll(member))}
