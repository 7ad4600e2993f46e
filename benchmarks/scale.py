"""What a peer costs, and how soon it is good, in simulated swarms of 1,000 and 10,000."""

import gc
import sys
from random import Random
from statistics import fmean
from types import FunctionType, ModuleType
from typing import NamedTuple

import numpy as np

from benchmarks import rows
from benchmarks.forks import on_a_copy
from peerprofile.lab.data.generated import generate
from peerprofile.lab.eval import scoring
from peerprofile.lab.sim import simulation
from peerprofile.lab.sim.faults import Trial
from peerprofile.lab.sim.memory import no_collections
from peerprofile.lab.sim.simulator import Simulator

SIZES = (1_000, 10_000)
ITEMS = 10_000
LOOKS = (10, 20, 30, 40, 50, 60, 80, 100)
JUDGED = 400
_WEIGHED = 50
_COUNTED_ROUNDS = 2


class Costs(NamedTuple):
    kilobytes: float
    bytes_a_round: float
    rounds: float


def _weigh(root: object) -> int:
    """All that it refers to. Simulated peers share records, and each is charged for them whole."""
    seen, waiting, total = set(), [root], 0
    while waiting:
        found = waiting.pop()
        if id(found) not in seen and not isinstance(found, type | ModuleType | FunctionType):
            seen.add(id(found))
            total += sys.getsizeof(found)
            waiting += gc.get_referents(found)
    return total


def _bytes_a_round(simulator: Simulator) -> float:
    simulator.conditions.wire = True
    simulator.run(_COUNTED_ROUNDS)
    return fmean(member.traffic for member in simulator.up()) / _COUNTED_ROUNDS


def _rounds_to_reach(share: float, quality: list[float]) -> float:
    """On straight lines between the looks."""
    best_so_far = np.maximum.accumulate([0, *quality])
    return float(np.interp(share * quality[-1], best_so_far, [0, *LOOKS]))


def measure(size: int) -> Costs:
    trial = Trial(*scoring.split(generate(size, ITEMS, 0), 0), LOOKS[-1])
    simulator = simulation.gather(trial.train, 0)
    judged = Random(0).sample(simulator.up(), JUDGED)
    quality = []
    for look in LOOKS:
        simulator.run(look - simulator.now)
        quality.append(on_a_copy(lambda: fmean(trial.ndcg(simulator, judged).values())))
        print(f"  {size:,} peers, round {look}: nDCG@10 {quality[-1]:.4f}", flush=True)
    memory = fmean(_weigh(member.peer) for member in judged[:_WEIGHED])
    return Costs(memory / 1e3, _bytes_a_round(simulator), _rounds_to_reach(0.95, quality))


@no_collections()
def main() -> None:
    small, large = (on_a_copy(lambda size=size: measure(size)) for size in SIZES)
    sizes = f"{SIZES[1]:,} peers against {SIZES[0]:,}"
    rows.ratio(f"Memory of a peer, {sizes}", large.kilobytes, small.kilobytes, "kB", 1.2)
    rows.ratio(f"Bytes a round, {sizes}", large.bytes_a_round, small.bytes_a_round, "bytes", 1.2)
    rows.ratio(f"Rounds to 95% of final, {sizes}", large.rounds, small.rounds, "rounds", 2)


if __name__ == "__main__":
    main()
