"""Daemons that die, hang or run out of disk, as real processes."""

import asyncio
import itertools
import resource
import signal
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import pytest

from peerprofile import limits
from peerprofile.errors import NotRunningError, PeerprofileError
from peerprofile.recommender.query import Query
from peerprofile.store import state
from peerprofile.store.folder import Folder
from tests.support.cli import cli_json
from tests.support.daemons import knows, recommended, until, wait_for
from tests.support.sockets import ask, member_of, mock
from tests.support.wire import PING, read_record, sign

HEAT = {"Heat (1995)": 5}


def rated(process):
    return {rating["item"] for rating in cli_json("ratings", "--data", process.path)}


async def test_a_query_answers_on_time_when_half_have_died_or_hung(daemons, processes, monkeypatch):
    dead = processes.start("dead", ratings=HEAT | {"dead": 5})
    hung = processes.start("hung", "--join", dead.invite, ratings=HEAT | {"hung": 5})
    asker, _, _ = [
        await daemons.start(name, HEAT | {name: 5}, dead.invite, deadline=3)
        for name in ("asker", "a", "b")
    ]
    await until(lambda: asker.status()["links"] == len(asker.node.peer.carrier.box.votes()) == 4)
    # So that nothing but the query's own deadline can end the wait.
    monkeypatch.setattr(limits, "EXCHANGE_SECONDS", 600)
    dead.kill()
    hung.popen.send_signal(signal.SIGSTOP)
    started = time.monotonic()
    answer = await asyncio.wait_for(asker.recommend(Query()), 2 * asker.settings.deadline)
    print(f"answered in {time.monotonic() - started:.2f} s")
    assert {item["item"] for item in answer["items"]} == {"a", "b", "dead", "hung"}
    assert answer["voters"] == answer["absent"] == 2 < answer["asked"]


async def test_a_silent_voter_is_replaced_by_the_next(daemons, monkeypatch):
    monkeypatch.setattr(limits, "EXCHANGE_SECONDS", 600)
    asker = await daemons.start("asker", round=600, deadline=6)
    voter = await daemons.start("voter", HEAT, asker, round=600)
    await until(lambda: knows(asker, voter))

    async def hang(request, writer):
        await asyncio.Event().wait()

    async with mock(hang) as address:
        silent = member_of(asker, [address])
        full = read_record(silent.signed)._replace(likes=(b"", b"", 256))  # so it is asked first
        silent.signed = sign(silent.key, full)
        await ask(silent, asker, PING)
        answer = await asker.recommend(Query(voters=1))
    assert (answer["asked"], answer["voters"], len(answer["items"])) == (2, 1, 1)


async def test_a_voter_that_hangs_earns_a_strike(daemons, monkeypatch):
    asker = await daemons.open("asker", deadline=0.1)
    async with mock(lambda *_: asyncio.Event().wait()) as address:
        await ask(hung := member_of(asker, [address]), asker, PING)
        monkeypatch.setattr(limits, "EXCHANGE_SECONDS", 0.5)
        assert (await asker.recommend(Query()))["asked"] == 1
        await until(lambda: asker.node.peer.detector.strikes == {hung.id: 1}, 20)


async def test_a_peer_that_slept_rejoins_by_itself(daemons, processes, monkeypatch):
    sleeper = processes.start("sleeper", ratings=HEAT | {"Alien (1979)": 5})
    friend = await daemons.start("friend", HEAT, sleeper.invite)
    await until(lambda: friend.status()["links"])
    with monkeypatch.context() as patch:
        patch.setattr(limits, "EXCHANGE_SECONDS", 1)
        sleeper.popen.send_signal(signal.SIGSTOP)
        await until(lambda: friend.status()["state"] == "alone")
    # The friend moves meanwhile, and has only its memory to go by.
    await daemons.stop(friend)
    swarm = state.read(friend.folder)["swarm"]
    state.write(friend.folder, {"swarm": swarm | {"seeds": []}})
    friend = await daemons.start("friend", listen="localhost:0")
    sleeper.popen.send_signal(signal.SIGCONT)
    await until(lambda: friend.status()["links"])
    assert await recommended(friend) == {"Alien (1979)"}


def test_every_rating_that_a_daemon_acknowledged_survives_a_kill(processes):
    acknowledged, numbers = set(), itertools.count()

    def rate(client):
        with suppress(NotRunningError):
            while True:
                acknowledged.add(client.rate(f"item {next(numbers)}", 4)["item"])

    for count in (5, 25):
        peer = processes.start("a")
        with ThreadPoolExecutor(3) as pool:
            raters = [pool.submit(rate, peer.client) for _ in range(3)]
            try:
                wait_for(lambda: len(acknowledged) >= count)  # noqa: B023
            finally:
                peer.kill()
        assert [rater.exception() for rater in raters] == [None] * 3
    assert acknowledged <= rated(peer)


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="limits another process's files")
async def test_a_full_disk_loses_nothing_and_stops_no_answers(daemons, processes):
    def leave_room(size):
        resource.prlimit(peer.popen.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    peer = processes.start("a", ratings=HEAT)
    leave_room(4096)  # enough for the log, but not for the journal of one page
    friend = await daemons.start("friend", {"Alien (1979)": 5}, peer.invite)
    with pytest.raises(PeerprofileError, match="Free some space"):
        peer.client.rate("Ronin (1998)", 4)
    assert "Free some space" in (await until(lambda: peer.client.status()["notices"]))[0]
    assert await recommended(friend) == set(HEAT)
    assert (await asyncio.to_thread(peer.client.recommend))["items"][0]["item"] == "Alien (1979)"
    assert peer.log.count("Free some space") == 1

    leave_room(resource.RLIM_INFINITY)
    peer.client.rate("Thief (1981)", 4)
    await until(lambda: not peer.client.status()["notices"])
    leave_room(4096)
    peer.popen.terminate()
    assert await asyncio.to_thread(peer.popen.wait) == 0
    assert rated(peer) == {"Heat (1995)", "Thief (1981)"}


def test_neither_a_hung_link_nor_a_locked_store_holds_up_stopping(processes):
    friend = processes.start("friend", ratings=HEAT)
    peer = processes.start("a", "--join", friend.invite, ratings=HEAT)
    wait_for(lambda: peer.client.status()["links"])
    friend.popen.send_signal(signal.SIGSTOP)
    with closing(sqlite3.connect(Folder(peer.path).store, timeout=60, isolation_level=None)) as db:
        db.execute("BEGIN EXCLUSIVE")
        started = time.monotonic()
        peer.popen.terminate()
        assert peer.popen.wait(4) == 0  # an exchange waits 5 s, and a writer 30
        print(f"stopped in {time.monotonic() - started:.2f} s")
    assert rated(peer) == set(HEAT)
