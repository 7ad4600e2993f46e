"""A settled `peerprofile run` in a real swarm: its memory, and how quickly commands start."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from statistics import median

from benchmarks import daemons, rows
from benchmarks.memory import megabytes
from peerprofile import Client, NotRunningError
from peerprofile.lab.data.generated import generate
from peerprofile.lab.demo.local_swarm import LocalSwarm

PEERS = 160
PAIRS = 15
_COMMAND = str(Path(sys.executable).with_name("peerprofile"))
_LIBRARIES = "import aiohttp.web, nacl.signing, numpy; print(flush=True); input()"
_PATIENCE = 900


@contextmanager
def _running(*command: str) -> Iterator[subprocess.Popen[bytes]]:
    pipe, environment = subprocess.PIPE, os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment) as child:
        try:
            yield child
        finally:
            child.kill()


def _milliseconds(*command: str) -> float:
    """CPU of the command's own process, which leaves out the daemon's poll."""
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"{command} failed.")
    return 1e3 * (usage.ru_utime + usage.ru_stime)


def _settle(client: Client, swarm: LocalSwarm) -> None:
    deadline = time.monotonic() + _PATIENCE
    while time.monotonic() < deadline:
        swarm.run(5)
        with suppress(NotRunningError):
            if (status := client.status())["settled"] and status["links"]:
                return
    raise SystemExit("The daemon did not settle.")


def main() -> None:
    data = generate(PEERS + 1, 5000, 0, likes=80)
    user = max(data.people, key=lambda user: len(data.people[user]))
    others = replace(data, people={u: rated for u, rated in data.people.items() if u != user})
    with tempfile.TemporaryDirectory() as folder, LocalSwarm(others) as swarm:
        daemons.stored(Path(folder), data.people[user])
        swarm.join()
        swarm.run(30)
        flags = ["--listen", "127.0.0.1:0", "--api", "127.0.0.1:0", "--join", swarm.invite]
        with _running(_COMMAND, "run", "--data", folder, *flags) as daemon:
            _settle(Client(folder), swarm)
            idle = megabytes(daemon.pid)
            commands = [(_COMMAND, name, "--data", folder) for name in ("status", "recommend")]
            commands.append((sys.executable, "-c", "import click"))
            runs = [[_milliseconds(*command) for command in commands] for _ in range(PAIRS)]
            after_queries = megabytes(daemon.pid)
    with _running(sys.executable, "-c", _LIBRARIES) as bare:
        assert bare.stdout
        bare.stdout.readline()
        base = megabytes(bare.pid)
    status, recommend, click = map(median, zip(*runs, strict=True))
    rows.ratio("`peerprofile status`, start to exit", status, click, "ms", 4)
    rows.ratio("`peerprofile recommend`, less the poll", recommend, click, "ms", 4)
    rows.ratio(f"Memory when settled, with {len(data.people[user])} ratings", idle, base, "MB", 1.5)
    rows.ratio(f"Memory after {PAIRS} queries", after_queries, base, "MB", 1.5)


if __name__ == "__main__":
    main()
