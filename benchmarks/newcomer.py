"""How soon a newcomer to an idle swarm settles, beside the released version, in the simulator.

This file also runs under that version, and so imports the rest only where it is needed.
"""

import gc
import json
import subprocess
import sys
from statistics import median

SIZES = (8, 200)
NEWCOMERS = 9
_IDLE_SECONDS = 1800


def seconds_to_settle(size: int) -> list[float]:
    try:
        from peerprofile.lab.data.generated import generate
        from peerprofile.lab.sim.network import Conditions
        from peerprofile.lab.sim.simulator import Simulator
    except ImportError:
        from peerprofile.lab.generated import generate
        from peerprofile.lab.simulator import Conditions, Simulator

    gc.disable()
    people, taken = list(generate(size + NEWCOMERS, 2000, 0).people.items()), []
    simulator = Simulator(0, Conditions(slowest_round=75))
    for user, ratings in people[:size]:
        simulator.join(user, ratings)
    for user, ratings in people[size:]:
        simulator.run(_IDLE_SECONDS)
        peer, joined = simulator.join(user, ratings).peer, simulator.now
        while not (peer.pace.settled and peer.links.all) and simulator.now < joined + _IDLE_SECONDS:
            simulator.run(1)
        taken.append(simulator.now - joined)
    return taken


def main() -> None:
    from benchmarks import release, rows

    with release.released() as released:
        for size in SIZES:
            command = [sys.executable, __file__, str(size)]
            ours, theirs = (
                median(json.loads(subprocess.check_output(command, env=release.environment(root))))
                for root in (release.CHECKOUT, released)
            )
            rows.ratio(
                f"A newcomer among {size} settles, against the release", ours, theirs, "s", 1
            )


if __name__ == "__main__":
    print(seconds_to_settle(int(sys.argv[1]))) if sys.argv[1:] else main()
