"""Real daemons for tests: as processes, as a user starts them, or inside the test's own loop."""

import asyncio
import os
import subprocess
import time
from contextlib import AsyncExitStack

from peerprofile.api.server import serve_api
from peerprofile.client import Client
from peerprofile.daemon.config.settings import Settings
from peerprofile.daemon.daemon import Daemon
from peerprofile.errors import NotRunningError
from peerprofile.recommender.query import Query
from peerprofile.store import ratings as stored
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating
from tests.support.cli import COMMAND

LOOPBACK = ("--listen", "127.0.0.1:0", "--api", "127.0.0.1:0", "--round", "0.1")
PATIENCE = 90
# For a poll, an exchange or a first contact. The usual few seconds can pass on a busy machine
# before a live peer has answered. A test of a timeout sets its own.
UNHURRIED = 30


def wait_for(condition, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.05)
    return result


async def until(condition, seconds=PATIENCE):
    async with asyncio.timeout(seconds):
        while True:
            result = condition()
            if result := (await result if asyncio.iscoroutine(result) else result):
                return result
            await asyncio.sleep(0.02)


def give(path, ratings):
    """Store ratings: a dict of name to stars, or Rating objects."""
    if isinstance(ratings, dict):
        ratings = [Rating(Item.parse(name), stars) for name, stars in ratings.items()]
    with open_store(Folder(path)) as db:
        stored.add(db, ratings)


class Process:
    """One `peerprofile run`."""

    def __init__(self, path, flags, env=None):
        self.path, self.client = path, Client(path)
        self._log = path.with_suffix(".log")
        path.parent.mkdir(parents=True, exist_ok=True)
        with open(self._log, "a") as log:
            self.popen = subprocess.Popen(
                [*COMMAND, "run", "--data", str(path), *flags],
                stdout=log,
                stderr=log,
                env={**os.environ, "PEERPROFILE_DEADLINE": str(UNHURRIED), **(env or {})},
            )

    def ready(self):
        def answers():
            assert self.popen.poll() is None, self.log
            try:
                return self.client.status()
            except NotRunningError:
                return None

        wait_for(answers)
        return self

    @property
    def invite(self):
        return self.client.request("GET", "/v1/invite")["invite"]

    @property
    def log(self):
        return self._log.read_text()

    def kill(self):
        self.popen.kill()
        self.popen.wait()


class Processes:
    def __init__(self, root):
        self.root, self.started = root, []

    def start(self, name, *flags, ratings=None, env=None, base=LOOPBACK, wait=True):
        if ratings:
            give(self.root / name, ratings)
        self.started.append(process := Process(self.root / name, [*base, *flags], env))
        return process.ready() if wait else process

    def close(self):
        for process in self.started:
            process.kill()
        for process in self.started:
            assert "Traceback" not in process.log, process.log


class Daemons:
    def __init__(self, root):
        self.root, self.stack = root, AsyncExitStack()

    async def start(self, *arguments, **settings):
        (daemon := await self.open(*arguments, **settings)).start()
        return daemon

    async def open(self, *arguments, **settings):
        """A daemon that answers, but runs no rounds."""
        await (daemon := self.make(*arguments, **settings)).open()
        return self.stack.push_async_exit(daemon)

    def make(self, name, ratings=None, join=None, http_client=None, **settings):
        """`join` is a Daemon, an invite or an address."""
        if ratings:
            give(self.root / name, ratings)
        defaults = {"listen": "127.0.0.1:0", "api": "off", "round": 0.05, "deadline": UNHURRIED}
        if join:
            defaults["join"] = [str(join.invite() if isinstance(join, Daemon) else join)]
        return Daemon(
            Folder(self.root / name), Settings(**defaults | settings), http_client, serve_api
        )

    async def stop(self, daemon):
        await daemon.__aexit__()


def knows(daemon, *others):
    return all(other.node.peer.id in daemon.node.peer.table.peers for other in others)


async def recommended(daemon, **query):
    return {item["item"] for item in (await daemon.recommend(Query(**query)))["items"]}
