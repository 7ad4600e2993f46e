"""Each fault is set up for real, and the doctor must name it with its fix."""

import json
import socket

import pytest
from click.testing import CliRunner

from peerprofile.store import state
from peerprofile.store.folder import Folder
from peerprofile_cli.doctor import doctor
from tests.support.cli import cli
from tests.support.daemons import LOOPBACK, Processes, give, wait_for

SECRET = "a secret that only members have"


@pytest.fixture(scope="module")
def seed(tmp_path_factory):
    processes = Processes(tmp_path_factory.mktemp("doctor"))
    yield processes.start("seed", env={"PEERPROFILE_SECRET": SECRET})
    processes.close()


@pytest.fixture
def examine(tmp_path):
    def findings(level, *flags, data=tmp_path / "data", secret=None):
        arguments = ["--json", "--data", str(data), *LOOPBACK, *flags]
        done = CliRunner().invoke(
            doctor, arguments, env={"PEERPROFILE_SECRET": secret}, catch_exceptions=False
        )
        found = json.loads(done.stdout)
        assert done.exit_code == any(finding["level"] == "problem" for finding in found)
        return "\n".join(f"{f['check']}: {f['message']}" for f in found if f["level"] == level)

    return findings


def test_a_new_user_has_no_problem_and_nothing_is_made(tmp_path):
    done = cli("doctor", "--data", tmp_path / "data", *LOOPBACK)
    assert done.stdout.endswith("Found no problem.\n")
    assert not (tmp_path / "data").exists()


def test_a_running_member_is_well(seed, processes, examine):
    peer = processes.start("peer", "--join", seed.invite)
    wait_for(lambda: peer.client.status()["known"])
    assert examine("problem", data=peer.path) == examine("warning", data=peer.path) == ""
    assert "It answered" in examine("ok", data=peer.path)
    assert "Only from this machine" in examine("note", data=peer.path)
    assert peer.client.status()["notices"] == seed.client.status()["notices"] == []


def test_seeds(seed, examine):
    status = seed.client.status()
    join, api = ("--join", status["listen"]), status["api"].removeprefix("http://")
    assert examine("problem", *join, secret=SECRET) == ""
    assert "refused our secret" in examine("problem", *join, secret="some other long secret")
    assert "Set PEERPROFILE_SECRET" in examine("problem", *join)
    assert "not a peer port" in examine("problem", "--join", api, secret=SECRET)
    assert "cut short or mistyped" in examine("problem", "--join", seed.invite[:-3])
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        dead = ("--join", f"127.0.0.1:{silent.getsockname()[1]}")
        assert "does not answer" in examine("problem", *dead, secret=SECRET)
        assert "does not answer" in examine("warning", *dead, *join, secret=SECRET)


def test_a_port_in_use(seed, examine):
    found = examine("problem", "--listen", seed.client.status()["listen"])
    assert "already in use. Choose another with --listen" in found


def test_secrets(examine, tmp_path):
    assert "short enough to guess" in examine("warning", secret="abc")
    assert "secret: Cannot read" in examine("problem", "--secret-file", str(tmp_path / "absent"))


def test_the_folder(examine, tmp_path):
    folder = Folder(tmp_path / "data")
    give(folder.path, {"Heat (1995)": 5})
    assert "is a file, not a folder" in examine("problem", data=folder.store)
    folder.store.chmod(0o644)
    assert "chmod" in examine("warning")
    folder.key.write_text("not a key")
    assert "delete it to get a new id" in examine("problem")
    folder.key.unlink()
    state.write(folder, {"swarm": {"secret": SECRET}})
    assert "Restore it from a backup" in examine("problem")
    folder.settings.write_text("lisen = ':7700'")
    assert "Did you mean `listen`?" in examine("problem")


def test_a_warning_is_counted_at_the_end_and_is_no_failure(tmp_path):
    arguments, env = ["--data", str(tmp_path / "data"), *LOOPBACK], {"PEERPROFILE_SECRET": "abc"}
    done = CliRunner().invoke(doctor, arguments, env=env)
    assert (done.stdout.splitlines()[-1], done.exit_code) == ("Found 1 warning.", 0)
