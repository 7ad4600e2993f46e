"""One process of a local swarm: many real daemons, which talk to each other only over HTTP."""

import asyncio
import random
import shutil
import signal
from collections.abc import Awaitable, Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from peerprofile.api.server import serve_api
from peerprofile.daemon import runtime
from peerprofile.daemon.config.settings import Settings
from peerprofile.daemon.daemon import Daemon
from peerprofile.errors import PeerprofileError
from peerprofile.net.http.client import HttpClient
from peerprofile.recommender.ranking import Recommendation, recommend
from peerprofile.store import ratings
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from peerprofile.taste.ratings import Rating

# Few enough that no exchange waits long for the CPU, so load never looks like a dead peer.
_ROUNDS_AT_ONCE = 8
_POLL_SECONDS = 60
# While we drive them, rounds follow each other at once. This sets the daemons' rate limits.
_DRIVEN_ROUND = 0.001


@dataclass(frozen=True)
class Plan:
    """What one process is to run: its people, where their folders go, and how fast."""

    root: Path
    people: dict[str, list[Rating]]
    keep_alive: bool
    round: float


class Host:
    """Runs one process's share of the daemons. The parent calls its public methods by name."""

    def __init__(self, plan: Plan, report: Callable[[], None]) -> None:
        self._plan = plan
        self._report = report
        self._http_client = HttpClient(keep_alive=plan.keep_alive)
        self._daemons: dict[str, Daemon] = {}

    async def found(self) -> tuple[str, str, Path]:
        """Start one daemon, with its local API. Gives its user, its invite and its folder."""
        user = next(iter(self._plan.people))
        daemon = await self._open(user, api="127.0.0.1:0")
        return user, str(daemon.invite()), daemon.folder.path

    async def join(self, invite: str) -> None:
        """Each person is invited by someone who came before."""
        invites = [invite]

        async def join(user: str) -> None:
            daemon = await self._open(user, api="off", join=[random.choice(invites)])
            invites.append(str(daemon.invite()))

        await self._each([u for u in self._plan.people if u not in self._daemons], join, 4)

    async def run(self, rounds: int) -> None:
        users = list(self._daemons)
        turns = (user for _ in range(rounds) for user in random.sample(users, len(users)))
        await self._each(turns, lambda user: self._daemons[user].node.round(), _ROUNDS_AT_ONCE)

    async def poll(self, users: list[str]) -> dict[str, list[Recommendation]]:
        lists = {}

        async def poll(user: str) -> None:
            daemon = self._daemons[user]
            turnout = await daemon.node.poll(None, None, _POLL_SECONDS)
            lists[user] = recommend(
                [voter.ballot for voter in turnout.voters], daemon.ratings.history, 10
            )
            daemon.node.peer.ballots.clear()  # hundreds of full caches would take a gigabyte

        await self._each([user for user in users if user in self._daemons], poll, 1)
        return lists

    async def keep(self) -> None:
        """From now on the daemons run on their own timers."""
        for daemon in self._daemons.values():
            daemon.start()

    async def statuses(self) -> list[dict[str, Any]]:
        return [daemon.status() for daemon in self._daemons.values()]

    async def _open(self, user: str, **given: Any) -> Daemon:
        people = self._plan.people
        folder = Folder(self._plan.root / f"peer-{list(people).index(user)}")

        def store() -> None:
            with open_store(folder) as db:
                ratings.add(db, people[user])

        await asyncio.to_thread(store)
        settings = Settings(listen="127.0.0.1:0", round=_DRIVEN_ROUND, **given)
        daemon = self._daemons[user] = Daemon(folder, settings, self._http_client, serve_api)
        await daemon.open()
        # Leases must outlast the longest that a turn can take to come round.
        pace = daemon.node.peer.pace
        pace.quickest = pace.pause = self._plan.round
        return daemon

    async def _each(
        self, users: Iterable[str], work: Callable[[str], Awaitable[None]], at_once: int
    ) -> None:
        waiting = iter(users)

        async def worker() -> None:
            for user in waiting:
                await work(user)
                self._report()

        await asyncio.gather(*(worker() for _ in range(at_once)))


def serve(plan: Plan, parent: Connection) -> None:
    """The body of the process. It ends when the parent does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    runtime.raise_file_limit()
    runtime.start_log("text", "error")

    async def obey() -> None:
        host = Host(plan, lambda: parent.send(("step", None)))
        with suppress(EOFError, ConnectionError):
            while True:
                name, arguments = await asyncio.to_thread(parent.recv)
                try:
                    parent.send(("done", await getattr(host, name)(*arguments)))
                except PeerprofileError as error:
                    parent.send(("error", str(error)))
        shutil.rmtree(plan.root, ignore_errors=True)
        signal.raise_signal(signal.SIGTERM)  # nobody is left to say goodbye to

    runtime.run(obey())
