"""`peerprofile run` as processes, driven by commands alone."""

import os
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from tests.support.cli import cli, cli_json, error_line
from tests.support.daemons import LOOPBACK, wait_for

HEAT = {"Heat (1995)": 5}


def for_each(work, numbers):
    """Side by side, since twelve daemons burn time for as long as the commands take."""
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, numbers))


@contextmanager
def hang_ups(handling):
    before = signal.signal(signal.SIGHUP, handling)
    try:
        yield
    finally:
        signal.signal(signal.SIGHUP, before)


def test_twelve_processes_recommend_and_outlive_the_first(processes, tmp_path):
    def likes(number):
        return {f"Genre {number % 3} Classic (1950)", f"Own {number} (2000)"}

    def data(number):
        return "--data", tmp_path / f"peer-{number}"

    def import_likes(number):
        table = tmp_path / f"{number}.csv"
        table.write_text("item,rating\n" + "".join(f"{item},5\n" for item in likes(number)))
        cli("import", table, *data(number))

    def start(number, *flags):
        return processes.start(f"peer-{number}", *flags, "--round", "0.5", wait=False)

    def wait_until_up(number):
        """By its log: asking with a command, again and again, would slow every start."""
        log = (tmp_path / f"peer-{number}.log").read_text
        starts = sum(process.path.name == f"peer-{number}" for process in processes.started)
        wait_for(lambda: log().count("The local API is at") == starts)

    def hears_of(number, alive):
        """Those that are not alive vote with their kept ballots."""
        expected = set().union(*map(likes, range(12))) - likes(number)

        def offered():
            answer = cli_json("recommend", "-n", 99, *data(number))
            items = {i["item"] for i in answer["items"]}
            assert not items & likes(number)
            return items == expected and answer["voters"] == len(alive) - 1

        wait_for(offered)

    for_each(import_likes, range(12))
    first = start(0)
    wait_until_up(0)
    [invite] = cli("invite", *data(0)).stdout.splitlines()
    for number in range(1, 12):
        start(number, "--join", invite)
    for number in range(12):
        wait_until_up(number)
    for_each(lambda number: hears_of(number, range(12)), range(12))
    before = cli_json("status", *data(0))["id"], cli_json("ratings", *data(0))

    for number in range(1, 12):  # until each has written the first's ballot to its disk
        wait_for((tmp_path / f"peer-{number}" / "ballots" / f"{before[0][:16]}.ballot").exists)
    first.kill()
    assert "No daemon is running" in error_line("status", *data(0))
    cli("rate", "Own 0 (2000)", 1, *data(0))  # works with no daemon
    cli("rate", "Own 0 (2000)", 5, *data(0))
    for_each(lambda number: hears_of(number, range(1, 12)), range(1, 12))

    processes.start("peer-0", base=(), wait=False)
    wait_until_up(0)
    status = cli_json("status", *data(0))
    assert (status["id"], cli_json("ratings", *data(0))) == before
    assert status["listen"].startswith("127.0.0.1:")
    hears_of(0, range(12))
    hears_of(11, range(12))


def test_a_first_run_keeps_its_secrets_private(processes):
    umask = os.umask(0)
    try:
        peer = processes.start("a")
    finally:
        os.umask(umask)
    modes = {file.name: file.stat().st_mode & 0o777 for file in peer.path.iterdir()}
    assert modes == dict.fromkeys(("key", "token", "peerprofile.db", "api", "lock"), 0o600)
    assert peer.path.stat().st_mode & 0o777 == 0o700
    wait_for(lambda: "peerprofile invite" in peer.log)
    secrets = [peer.invite, *((peer.path / name).read_text().strip() for name in ("key", "token"))]
    assert not any(secret in peer.log for secret in secrets)


def test_bad_input_gets_one_line_and_loses_nothing(processes, tmp_path):
    other, ours = processes.start("other"), processes.start("ours", ratings=HEAT)
    invite, seed = ours.invite, other.client.status()
    assert "already running" in error_line("run", "--data", ours.path, *LOOPBACK)
    ours.popen.terminate()
    ours.popen.wait()
    before = {file.name: file.read_bytes() for file in ours.path.iterdir()}

    def refused(*args, **env):
        flags = LOOPBACK if args[0] == "run" else ()
        return error_line(args[0], *flags, *args[1:], "--data", ours.path, env=env)

    with socket.create_server(("127.0.0.1", 0)) as taken:
        for flag in ("--listen", "--api"):
            line = refused("run", flag, f"127.0.0.1:{taken.getsockname()[1]}")
            assert "already in use" in line and flag in line
    assert "mistyped" in refused("run", "--join", other.invite[:-3])
    wrong = {"PEERPROFILE_SECRET": "not the secret of that swarm"}
    assert "refused our secret" in refused("run", "--join", seed["listen"], **wrong)
    assert "not a peer port" in refused("run", "--join", seed["api"][len("http://") :], **wrong)
    assert "shift, square" in refused("run", "--operator", "cube")
    assert "--round" in refused("run", "--round", "nan")
    assert "'ridge', 'votes'" in refused("recommend", "--rank", "best")
    for command in ("status", "peers", "recommend"):
        assert "Start one with `peerprofile run`" in refused(command)

    assert {file.name: file.read_bytes() for file in ours.path.iterdir()} == before
    assert cli("invite", "--data", ours.path).stdout.strip() == invite
    assert other.client.status()["known"] == 0
    fresh = ("run", *LOOPBACK, "--data", tmp_path / "fresh", "--join", seed["listen"])
    assert "PEERPROFILE_SECRET" in error_line(*fresh)


@pytest.mark.parametrize(
    "sent", [signal.SIGTERM, signal.SIGINT, signal.SIGHUP], ids=["SIGTERM", "Ctrl-C", "SIGHUP"]
)
def test_a_signal_tells_the_links_saves_and_exits_0(processes, sent):
    # Rounds so slow that only a goodbye can make the friend drop the link.
    friend = processes.start("friend", "--round", "600", ratings=HEAT)
    with hang_ups(signal.SIG_DFL):  # the tests themselves may run under nohup
        leaver = processes.start("leaver", "--join", friend.invite, ratings=HEAT)
    wait_for(lambda: friend.client.status()["links"] and leaver.client.status()["profile"])
    store = leaver.path / "peerprofile.db"
    before, started = store.stat().st_mtime_ns, time.monotonic()
    while leaver.popen.poll() is None:  # as an impatient person does
        leaver.popen.send_signal(sent)
        time.sleep(0.002)
    print(f"stopped in {time.monotonic() - started:.2f} s")
    assert leaver.popen.returncode == 0
    wait_for(lambda: friend.client.status()["known"] == 0)
    assert store.stat().st_mtime_ns > before and not (leaver.path / "api").exists()


def test_under_nohup_a_hang_up_is_ignored(processes):
    with hang_ups(signal.SIG_IGN):
        peer = processes.start("peer")
    peer.popen.send_signal(signal.SIGHUP)
    rounds = peer.client.status()["rounds"]
    wait_for(lambda: peer.client.status()["rounds"] > rounds + 3)
