"""A daemon's life: commands hold in every state, its tasks last, and a left swarm stays left."""

import asyncio
import shutil

import pytest

from peerprofile.client import Client
from peerprofile.daemon.config.settings import Settings
from peerprofile.daemon.daemon import Daemon
from peerprofile.daemon.node import Node
from peerprofile.errors import NotRunningError
from peerprofile.net import tasks
from peerprofile.store import ratings, state
from peerprofile.store.database import open_store
from tests.support.daemons import knows, until
from tests.support.sockets import ask, member_of, mock, post, record
from tests.support.wire import POLL

LIKES = {"Heat (1995)": 5, "Ronin (1998)": 5, "Thief (1981)": 5}
SECRET = "a secret that only members have"


async def commands_hold(daemon):
    """Write to the store as the commands do when they cannot reach the API, then ask at once."""
    friend, unwanted = member_of(daemon), member_of(daemon)
    assert len((await ask(friend, daemon, POLL))["ballot"][3]) == 3
    with open_store(daemon.folder) as db:
        ratings.set_private(db, "Heat (1995)", True)
        ratings.unrate(db, "Ronin (1998)")
        state.put(db, {"blocked": [unwanted.id.hex()]})
    assert await post(daemon, unwanted.request(record(daemon), POLL)) == (403, b"")
    [shared] = (await ask(friend, daemon, POLL))["ballot"][3]
    assert b"Thief" in shared


@pytest.fixture
def slow_seed(monkeypatch):
    """Holds every new node in its first contact with the seeds, until it is set."""
    answered, open_node = asyncio.Event(), Node.open

    async def held(node, listener):
        await open_node(node, listener)
        await answered.wait()

    monkeypatch.setattr(Node, "open", held)
    return answered


async def test_a_command_holds_while_the_daemon_starts(daemons, slow_seed):
    ann = daemons.stack.push_async_exit(daemons.make("ann", LIKES, api="127.0.0.1:0"))
    starting = asyncio.create_task(ann.open())
    await until(lambda: hasattr(ann, "node"))
    try:
        await commands_hold(ann)
    finally:
        slow_seed.set()
        await starting


async def test_a_command_holds_while_the_daemon_moves(daemons, slow_seed):
    slow_seed.set()
    ann = await daemons.open("ann", LIKES)
    slow_seed.clear()
    old, moving = ann.node, asyncio.create_task(ann.found(Settings()))
    await until(lambda: ann.node is not old)
    try:
        await commands_hold(ann)
    finally:
        slow_seed.set()
        await moving


async def test_a_command_holds_while_the_daemon_stops(daemons, monkeypatch):
    close = Daemon._close

    async def slowly(daemon):
        assert not daemon.folder.api.exists()
        try:
            await commands_hold(daemon)
        finally:
            await close(daemon)

    monkeypatch.setattr(Daemon, "_close", slowly)
    await daemons.stop(await daemons.open("ann", LIKES, api="127.0.0.1:0"))


@pytest.mark.parametrize("fault", [RuntimeError, asyncio.CancelledError])
async def test_a_background_task_that_dies_is_restarted(daemons, monkeypatch, caplog, fault):
    run_rounds, faults = Node._run_rounds, [fault()]

    async def dying(node):
        if faults:
            raise faults.pop()
        await run_rounds(node)

    monkeypatch.setattr(Node, "_run_rounds", dying)
    monkeypatch.setattr(tasks, "FIRST_RESTART_SECONDS", 0.01)
    ann = await daemons.start("ann")
    await until(lambda: ann.status()["rounds"], 20)
    assert "A fault in peerprofile" in caplog.text
    caplog.clear()


@pytest.mark.parametrize("given", ["invite", "secret"])
async def test_a_configured_swarm_that_was_left_does_not_undo_found(daemons, given):
    removed = await daemons.start("removed", secret=SECRET)
    configured = {"join": removed} if given == "invite" else {"secret": SECRET}
    ann = await daemons.start("ann", **configured)
    for _ in range(2):
        await ann.found(Settings())
    secret = ann.invite().secret
    await daemons.stop(ann)

    ann = await daemons.start("ann", **configured)
    assert ann.invite().secret == secret
    assert "has left" in ann.status()["notices"][0]
    await ann.join(str(removed.invite()))  # the command is the way back
    await daemons.stop(ann)
    ann = await daemons.start("ann", **configured)
    await until(lambda: knows(ann, removed))
    assert not ann.status()["notices"]


async def test_any_other_configured_secret_still_wins(daemons):
    ann = await daemons.start("ann", secret=SECRET)
    await ann.found(Settings())
    await daemons.stop(ann)
    assert (await daemons.start("ann", secret=SECRET[::-1])).invite().secret == SECRET[::-1]


async def test_a_copy_of_a_folder_does_not_reach_the_originals_daemon(daemons):
    ann = await daemons.start("ann", api="127.0.0.1:0")
    copy = daemons.root / "copy"
    shutil.copytree(ann.folder.path, copy, ignore=shutil.ignore_patterns("*.db*"))
    with pytest.raises(NotRunningError):
        await asyncio.to_thread(Client(copy).request, "POST", "/v1/found")


async def test_the_token_does_not_go_to_whoever_has_a_crashed_daemons_port(daemons):
    await daemons.stop(ann := await daemons.start("ann", api="127.0.0.1:0"))
    requests = []

    async def take(body, writer):
        requests.append(body)
        writer.close()

    async with mock(take) as address:
        ann.folder.write(ann.folder.api, f"http://{address}")
        with pytest.raises(NotRunningError):
            await asyncio.to_thread(Client(ann.folder.path).status)
        await daemons.start("ann")  # which holds the folder, but has no API
        with pytest.raises(NotRunningError):
            await asyncio.to_thread(Client(ann.folder.path).status)
    assert not requests
