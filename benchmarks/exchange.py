"""CPU for one exchange of a round, both ends and the Oja step included, beside a bare echo."""

import asyncio
import time
from statistics import median

from benchmarks import bare, daemons, rows
from peerprofile.daemon import runtime
from peerprofile.daemon.daemon import Daemon
from peerprofile.lab.data.generated import generate

PEERS = 110
WARM_ROUNDS = 20
PAIRS = 9


def _totals(swarm: list[Daemon]) -> tuple[int, int]:
    counters = [daemon.site.counters for daemon in swarm]
    return sum(c.exchanges.total() for c in counters), sum(c.bytes_sent for c in counters)


async def _rounds(swarm: list[Daemon]) -> tuple[float, int, int]:
    """One round of each: CPU seconds for each exchange, the exchanges, and their bytes."""
    before, start = _totals(swarm), time.process_time()
    for daemon in swarm:
        await daemon.node.round()
    seconds = time.process_time() - start
    exchanges, size = (now - then for now, then in zip(_totals(swarm), before, strict=True))
    return seconds / exchanges, exchanges, size


async def _echoes(echo: bare.Echo, exchanges: int, size: int) -> float:
    """As many at a time as a round has, and as large, over as many kept connections."""
    at_once, half = round(exchanges / PEERS), size // exchanges // 2
    start = time.process_time()
    for peer in range(PEERS):
        servers = [(peer + 37 * n) % PEERS for n in range(at_once)]
        await asyncio.gather(*(echo(server, half, half) for server in servers))
    return (time.process_time() - start) / (PEERS * at_once)


async def measure() -> None:
    people = list(generate(PEERS, 5000, 0).people.values())
    async with daemons.swarm(people) as swarm, bare.echoes(PEERS) as echo:
        for number, daemon in enumerate(swarm):  # warm: every pair has made its key
            await daemons.introduce(daemon, swarm[:number])
        for _ in range(WARM_ROUNDS):
            _, exchanges, size = await _rounds(swarm)
        await _echoes(echo, exchanges, size)
        pairs = []
        for _ in range(PAIRS):
            ours, exchanges, size = await _rounds(swarm)
            pairs.append((ours, await _echoes(echo, exchanges, size)))
    ours, base = (1e6 * median(side) for side in zip(*pairs, strict=True))
    rows.ratio(f"CPU for an exchange of {size // exchanges:,} bytes", ours, base, "µs", 3)


def main() -> None:
    runtime.raise_file_limit()
    runtime.run(measure())


if __name__ == "__main__":
    main()
