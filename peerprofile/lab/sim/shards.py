"""One piece of work on several cores. Each process runs the same code for its share of the peers.

The processes must call `swap` and `gather` in the same order, since each call waits for them all.
"""

import multiprocessing
import os
import pickle
import signal
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import combinations
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from peerprofile.errors import PeerprofileError

Value = TypeVar("Value")

# Every two shards meet at every tick, so more of them, or smaller ones, mostly wait.
_MOST_SHARDS = 8
_FEWEST_PEERS = 100


class ShardLostError(PeerprofileError):
    """Another process of the same work has ended."""


class Shard:
    """One process's place among the others. By default it is alone."""

    def __init__(self, number: int = 0, pipes: Sequence["Connection | None"] = (None,)) -> None:
        """`pipes` leads to each shard, and has None in this one's place."""
        self.number, self.count, self._pipes = number, len(pipes), pipes

    def holds(self, number: int) -> bool:
        """Whether the member or the group of this number is ours to run."""
        return number % self.count == self.number

    def swap(self, parcels: Sequence[bytes]) -> list[bytes]:
        """Send each shard its parcel, and give what each has sent to this one."""
        received = list(parcels)
        try:
            # Both ends of a full pipe would wait for ever, so the lower number speaks first.
            for other, pipe in enumerate(self._pipes):
                if pipe and self.number < other:
                    pipe.send_bytes(parcels[other])
                    received[other] = pipe.recv_bytes()
                elif pipe:
                    received[other] = pipe.recv_bytes()
                    pipe.send_bytes(parcels[other])
        except (EOFError, OSError):
            raise ShardLostError(
                "One of the simulation's processes ended, perhaps for lack of memory. "
                "Try fewer peers, or --processes 1."
            ) from None
        return received

    def gather(self, values: list[Value]) -> list[Value]:
        """Every shard's values, one shard after another."""
        if self.count == 1:
            return values
        parcels = self.swap([pickle.dumps(values)] * self.count)
        return [value for parcel in parcels for value in pickle.loads(parcel)]


ALONE = Shard()


def shards_for(peers: int) -> int:
    """How many processes are worth starting on this machine."""
    if sys.platform != "linux":
        return 1
    return max(1, min(len(os.sched_getaffinity(0)), _MOST_SHARDS, peers // _FEWEST_PEERS))


def in_shards(count: int, work: Callable[[Shard], Value]) -> Value:
    """Do the work in this process, as shard 0, and in copies of it. Gives this one's result."""
    # Windows cannot fork, and macOS's system libraries do not survive it.
    if count == 1 or sys.platform != "linux":
        return work(ALONE)
    context = multiprocessing.get_context("fork")
    pipes: list[list[Any]] = [[None] * count for _ in range(count)]
    for one, other in combinations(range(count), 2):
        pipes[one][other], pipes[other][one] = context.Pipe()

    def become(number: int) -> Shard:
        # A shard notices another's end only if nobody else holds that one's pipes open.
        for row in pipes[:number] + pipes[number + 1 :]:
            for pipe in filter(None, row):
                pipe.close()
        return Shard(number, pipes[number])

    def assist(number: int) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the first shard ends the others
        with suppress(ShardLostError):
            work(become(number))

    others = [context.Process(target=assist, args=(n,), daemon=True) for n in range(1, count)]
    for process in others:
        process.start()
    try:
        return work(become(0))
    finally:
        for process in others:
            process.kill()
            process.join()
