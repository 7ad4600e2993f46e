"""Windows' Python beside Linux's. `make test-wine` runs this, and its name keeps it from others."""

import json
import os
import shlex
from xml.etree import ElementTree

import pytest

from peerprofile.net.discovery.invites import Invite
from tests.support.daemons import LOOPBACK, wait_for
from tests.support.packages import CHECKOUT
from tests.windows.wine import Wine, windows_path

COMMAND = ("-m", "peerprofile_cli")


@pytest.fixture(scope="module")
def wine():
    return Wine(os.environ["WINE_FOLDER"])


class WindowsPeer:
    """A data folder that only Windows programs touch, since Linux does not see their locks."""

    def __init__(self, wine, path):
        self._wine, self.path, self.started = wine, path, []
        self.data = ("--data", windows_path(path))

    def command(self, *words):
        return self._wine.run(*COMMAND, *words, *self.data)

    def json(self, *words):
        return json.loads(self.command(*words, "--json"))

    def start(self, *arguments, **options):
        self.started.append(process := self._wine.start(*arguments, **options))
        wait_for(lambda: (self.path / "api").exists() or process.poll() is not None)
        assert process.poll() is None, process.communicate()


@pytest.fixture
def peer(wine, tmp_path):
    yield (peer := WindowsPeer(wine, tmp_path / "Zoë の data"))
    for process in peer.started:
        process.kill()
        log = process.communicate()[1].decode()
        assert "Traceback" not in log, log


def offered(answer):
    return {item["item"] for item in answer["items"]}


def test_a_peer_imports_joins_while_it_runs_is_dialled_and_votes(peer, processes, tmp_path):
    table = tmp_path / "ratings.csv"
    table.write_text("item,rating\nHeat (1995),5\n七人の侍 (1954),5\n", "utf-8")
    peer.command("import", windows_path(table))
    peer.start(*COMMAND, "run", *LOOPBACK, *peer.data)
    friend = processes.start("friend", ratings={"Heat (1995)": 5, "Alien (1979)": 5})
    assert "Joined" in peer.command("join", friend.invite)

    assert wait_for(lambda: offered(friend.client.recommend())) == {"七人の侍 (1954)"}
    wait_for(lambda: "Alien (1979)" in peer.command("recommend"))
    # A kept ballot would give the same lists.
    wait_for(lambda: friend.client.recommend()["voters"] == peer.json("recommend")["voters"] == 1)
    status = peer.json("status")
    assert not status["relays"]

    # With the friend gone, a newcomer has nothing but the Windows peer's own port.
    friend.kill()
    secret = {"PEERPROFILE_SECRET": Invite.parse(peer.command("invite")).secret}
    newcomer = processes.start("newcomer", "--join", status["listen"], env=secret)
    assert [seed["outcome"] for seed in newcomer.client.status()["seeds"]] == ["answered"]
    wait_for(lambda: newcomer.client.recommend()["voters"] == 1)
    assert "七人の侍 (1954)" in offered(newcomer.client.recommend())


def test_the_scheduled_tasks_command_starts_a_daemon_with_no_console(peer):
    peer.path.mkdir()
    (peer.path / "settings.toml").write_text('listen = "127.0.0.1:0"\napi = "127.0.0.1:0"\n')
    task = ElementTree.fromstring(peer.command("service", "install", "--print"))
    program = task.findtext(".//{*}Command").strip('"')
    assert program.endswith("\\pythonw.exe")
    arguments = [
        word.strip('"') for word in shlex.split(task.findtext(".//{*}Arguments"), posix=False)
    ]
    peer.start(*arguments, program="pythonw.exe")
    assert peer.json("status")["state"] == "alone"
    wait_for(lambda: "Zoë の data" in (peer.path / "log").read_text("utf-8"))


def test_the_system_tests_pass_with_windows_python(wine):
    pytest_ = ("-m", "pytest", "-p", "no:cacheprovider", "--tb=short", "tests/test_system.py")
    print(wine.run(*pytest_, cwd=CHECKOUT, seconds=900))
