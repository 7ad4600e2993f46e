"""A swarm of real daemons on loopback, one for each person, spread over a few processes."""

import math
import multiprocessing
import os
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any, Self, cast

from peerprofile.daemon.runtime import raise_file_limit
from peerprofile.errors import PeerprofileError
from peerprofile.lab.data.datasets import DataSet
from peerprofile.lab.demo.host import Plan, serve
from peerprofile.recommender.ranking import Recommendation

Progress = Callable[[float], None]

_FILES_OF_A_DAEMON = 3
# Open files kept free for both ends of the polls and rounds that are under way.
_SPARE_FILES = 500
_PEERS_WORTH_A_PROCESS = 20
# Rounds that a core carries in a second, with room to spare.
_ROUNDS_A_SECOND = 100


class LocalSwarm:
    """Runs a data set's people as daemons in a `with` block, and leaves nothing behind."""

    def __init__(self, data: DataSet) -> None:
        self._people = data.people
        self._stack = ExitStack()
        self._hosts: list[Connection] = []
        self.process_ids: list[int] = []

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            root = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="peerprofile-")))
            context = multiprocessing.get_context("spawn")
            for plan in self._plans(root):
                ours, theirs = context.Pipe()
                process = context.Process(target=serve, args=(plan, theirs), daemon=True)
                process.start()
                theirs.close()
                stack.callback(ours.close)
                stack.callback(process.join)
                stack.callback(process.kill)
                self._hosts.append(cast(Any, ours))  # on Windows it is of a sibling class
                self.process_ids.append(process.pid or 0)
            self.founder, self.invite, self.folder = self._call(self._hosts[:1], "found")[0]
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stack.close()

    def join(self, progress: Progress | None = None) -> None:
        self._call(self._hosts, "join", self.invite, steps=len(self._people) - 1, progress=progress)

    def run(self, rounds: int, progress: Progress | None = None) -> None:
        self._call(self._hosts, "run", rounds, steps=rounds * len(self._people), progress=progress)

    def poll(
        self, users: list[str], progress: Progress | None = None
    ) -> dict[str, list[Recommendation]]:
        parts = self._call(self._hosts, "poll", users, steps=len(users), progress=progress)
        lists = {user: found for part in parts for user, found in part.items()}
        return {user: lists[user] for user in users}

    def statuses(self) -> list[dict[str, Any]]:
        return [status for part in self._call(self._hosts, "statuses") for status in part]

    def keep(self) -> None:
        self._call(self._hosts, "keep")

    def wait(self) -> None:
        """Keep the swarm up until the user interrupts it."""
        wait(self._hosts)
        raise _host_died()

    def _plans(self, root: Path) -> list[Plan]:
        users, files = list(self._people), raise_file_limit()
        if files < _SPARE_FILES + 50 * _FILES_OF_A_DAEMON:
            raise PeerprofileError(f"Only {files} files may be open. Run `ulimit -n 1024` first.")
        cores = min(os.cpu_count() or 1, math.ceil(len(users) / _PEERS_WORTH_A_PROCESS))
        hosts = max(cores, math.ceil(len(users) * _FILES_OF_A_DAEMON / (files - _SPARE_FILES)))
        # A process keeps a few connections to every daemon, and as many are kept to its own.
        keep_alive = files > _SPARE_FILES + len(users) * (_FILES_OF_A_DAEMON / hosts + 4)
        quickest = max(1, len(users) / cores / _ROUNDS_A_SECOND)
        shares = [{user: self._people[user] for user in users[n::hosts]} for n in range(hosts)]
        return [Plan(root / str(n), share, keep_alive, quickest) for n, share in enumerate(shares)]

    def _call(
        self,
        hosts: list[Connection],
        name: str,
        *arguments: object,
        steps: int = 1,
        progress: Progress | None = None,
    ) -> list[Any]:
        results: dict[Connection, Any] = {}
        done = 0
        try:
            for host in hosts:
                host.send((name, arguments))
            while waiting := [host for host in hosts if host not in results]:
                ready = wait(waiting)
                for host in (host for host in waiting if host in ready):
                    kind, value = host.recv()
                    if kind == "error":
                        raise PeerprofileError(value)
                    if kind == "done":
                        results[host] = value
                    elif progress:
                        progress((done := done + 1) / steps)
        except (EOFError, ConnectionError):
            raise _host_died() from None
        return [results[host] for host in hosts]


def _host_died() -> PeerprofileError:
    return PeerprofileError("One of the swarm's processes died. Try fewer --peers.")
