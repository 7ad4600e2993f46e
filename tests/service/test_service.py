"""The service, under a home and service managers that the test makes. None is this machine's."""

import json
import os
import plistlib
import shlex
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from peerprofile.client import Client
from peerprofile.errors import PeerprofileError
from peerprofile.service import control, log
from peerprofile.service.launchd import Launchd
from peerprofile.service.manager import Job
from peerprofile.service.systemd import Systemd
from peerprofile.service.task_scheduler import TaskScheduler
from peerprofile.store.folder import Folder
from peerprofile_cli.service import service
from tests.support.daemons import wait_for
from tests.support.networks import require

AWKWARD = """Zoë's "data" & 100% $HOME; \\x"""
LOOPBACK = 'listen = "127.0.0.1:0"\napi = "127.0.0.1:0"\n'
# It keeps one job, and refuses a call while a file with the name of one of its words says why.
STAND_IN = """#!/bin/sh
echo "${0##*/} $*" >> "$HOME/calls"
for word in "$@"; do
    if [ -f "$HOME/refuse-${word##*/}" ]; then cat "$HOME/refuse-${word##*/}" >&2; exit 1; fi
done
case " $* " in
    *" is-enabled "* | *" print "* | *" /Query "*) cat "$HOME/job" ;;
    *" enable --now "* | *" bootstrap "* | *" /Create "*) echo on > "$HOME/job" ;;
    *" disable "* | *" bootout "* | *" /Delete "*) rm -f "$HOME/job" ;;
esac
"""
each_manager = pytest.mark.parametrize("kind", [Systemd, Launchd, TaskScheduler])


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    (programs := tmp_path / "home" / "bin").mkdir(parents=True)
    for name in ("systemctl", "launchctl", "schtasks"):
        (programs / name).write_text(STAND_IN)
        (programs / name).chmod(0o755)
    for name in [name for name in os.environ if name.startswith(("XDG_", "DBUS_"))]:
        monkeypatch.delenv(name)
    monkeypatch.delenv("PEERPROFILE_DATA")
    monkeypatch.setenv("HOME", str(programs.parent))
    monkeypatch.setenv("PATH", f"{programs}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("USERNAME", "ann")
    monkeypatch.setenv("USERDOMAIN", "LAPTOP")
    return programs.parent


@pytest.fixture
def started(monkeypatch):
    """Starts the unit's command with the unit, and stops it with the unit, as systemd does."""
    processes = []
    start, stop = Systemd.start, Systemd.stop

    def and_run(manager):
        start(manager)
        [line] = [line for line in manager.file.read_text().splitlines() if "ExecStart" in line]
        words = shlex.split(line.removeprefix("ExecStart=").replace("%%", "%").replace("$$", "$"))
        processes.append(subprocess.Popen(words, env={"HOME": os.environ["HOME"]}))

    def and_end(manager):
        stop(manager)
        processes[-1].terminate()
        processes[-1].wait()

    monkeypatch.setattr(Systemd, "start", and_run)
    monkeypatch.setattr(Systemd, "stop", and_end)
    monkeypatch.setattr(control, "_MANAGERS", {})
    yield processes
    for process in processes:
        process.kill()
        process.wait()


@pytest.fixture
def no_waiting(monkeypatch):
    monkeypatch.setattr(control, "_wait_for_start", lambda *_: None)
    monkeypatch.setattr("peerprofile.service.launchd._RELEASE_SECONDS", 0)


def invoke(*words):
    return CliRunner().invoke(service, list(map(str, words)), catch_exceptions=False)


def with_settings(path, text=LOOPBACK):
    (folder := Folder(path)).create()
    folder.settings.write_text(text)
    return folder


def test_the_unit_starts_a_working_daemon_and_uninstalling_stops_it(started, home, monkeypatch):
    folder = with_settings(home / AWKWARD)
    data = ("--data", folder.path)
    monkeypatch.setenv("PEERPROFILE_SECRET", "a secret that is long enough")
    done = invoke("install", *data)
    assert "is running" in done.stdout and str(folder.log) in done.stdout
    assert "does not get PEERPROFILE_SECRET" in done.stderr
    assert Client(folder.path).rate("Heat (1995)", 5)["shared"]

    status = json.loads(invoke("status", "--json", *data).stdout)
    assert status["enabled"] and status["running"]
    unit = Path(status["file"])
    assert unit.parent == home / ".config/systemd/user"
    assert "a secret" not in unit.read_text()
    wait_for(lambda: "Founded a new swarm" in folder.log.read_text())
    assert Client(folder.path).invite() not in folder.log.read_text()
    assert folder.log.stat().st_mode & 0o777 == 0o600

    assert "Removed" in invoke("uninstall", *data).stdout
    assert started[0].returncode == 0 and not unit.exists() and folder.store.exists()
    assert invoke("status", *data).exit_code == 1
    assert "No service" in invoke("uninstall", *data).stdout


def test_it_waits_for_a_daemon_started_by_hand_and_a_failed_start_gives_its_cause(started, home):
    folder = with_settings(None, LOOPBACK + 'secret_file = "lost"')
    with folder.locked():
        assert "the service takes over" in invoke("install").stdout
        wait_for(lambda: "Waiting until it stops" in "".join(log.lines(folder.log)))
    assert started[0].wait() == 1
    assert "It is not running. Cannot read the secret" in invoke("status").stdout
    with pytest.raises(PeerprofileError, match=r"did not start\. Cannot read the secret"):
        invoke("install")


def test_printing_and_wrong_settings_change_nothing(started, home):
    assert "ExecStart=" in invoke("install", "--print").stdout
    assert [path.name for path in home.iterdir()] == ["bin"]
    with_settings(None, "lisen = 1")
    with pytest.raises(PeerprofileError, match="Did you mean `listen`"):
        invoke("install")
    with pytest.raises(PeerprofileError, match="line break"):
        invoke("install", "--data", home / "a\nExecStartPost=b")
    assert not (home / "calls").exists()


def test_systemd_accepts_the_unit_and_reads_its_paths_as_meant(home):
    require("systemd-analyze")
    manager = Systemd(Job.of(Folder(home / AWKWARD), home / "my settings.toml"))

    def verify(text, level):
        (unit := home / manager.file.name).write_text(text)
        env = os.environ | {"XDG_RUNTIME_DIR": str(home), "SYSTEMD_LOG_LEVEL": level}
        done = subprocess.run(
            ["systemd-analyze", "--user", "verify", unit], capture_output=True, text=True, env=env
        )
        return (
            done.returncode,
            [line for line in done.stderr.splitlines() if unit.name in line],
            done,
        )

    assert verify(manager.definition(), "info")[:2] == (0, [])
    assert verify(manager.definition().replace("Restart=", "Restort="), "info")[:2] != (0, [])
    dump = verify(manager.definition(), "debug")[2].stdout
    [line] = [line for line in dump.splitlines() if "Command Line:" in line]
    # It shows the words as for a shell, and turns $$ into $ only when it runs them.
    words = shlex.split(line.partition(":")[2].replace("\\$\\$", "$"))
    assert words == [sys.executable, *manager.job.arguments]


def test_the_launch_agent_runs_at_login_and_after_a_failure(home):
    manager = Launchd(Job.of(Folder(home / AWKWARD)))
    agent = plistlib.loads(manager.definition().encode())
    assert agent["ProgramArguments"][0] == sys.executable
    assert agent["ProgramArguments"][-2:] == ["--data", str(home / AWKWARD)]
    assert agent["RunAtLoad"] and agent["KeepAlive"] == {"SuccessfulExit": False}
    assert manager.file == home / "Library/LaunchAgents" / f"{agent['Label']}.plist"


def test_the_scheduled_task_is_this_users_and_runs_on_battery_for_ever(home, no_waiting):
    control.install(manager := TaskScheduler(Job.of(Folder(home / "Zoë & <co>"))))
    assert manager.file.read_bytes()[:2] == b"\xff\xfe"
    text = ElementTree.parse(manager.file).findtext
    assert text(".//{*}LogonTrigger/{*}UserId") == "LAPTOP\\ann"
    assert text(".//{*}Arguments").endswith(f'--data "{home}/Zoë & <co>"')
    assert (
        text(".//{*}StopIfGoingOnBatteries") == text(".//{*}DisallowStartIfOnBatteries") == "false"
    )
    assert text(".//{*}ExecutionTimeLimit") == "PT0S"
    (home / "job").write_text("<Settings><Enabled>false</Enabled></Settings>")
    assert not manager.is_enabled()
    with pytest.raises(PeerprofileError, match="% signs"):
        TaskScheduler(Job.of(Folder(home / "%TEMP%"))).definition()


@pytest.mark.parametrize(
    ("kind", "verbs"),
    [
        (Systemd, ["disable", "daemon-reload", "daemon-reload", "enable"]),
        (Launchd, ["print", "bootout", "enable", "bootstrap", "kickstart"]),
        (TaskScheduler, ["/Query", "/End", "/Delete", "/Create", "/Run"]),
    ],
)
def test_installing_again_restarts_and_uninstalling_leaves_nothing(kind, verbs, home, no_waiting):
    manager = kind(Job.of(Folder()))
    assert not control.status(manager)["installed"]
    control.install(manager)
    (home / "calls").unlink()
    control.install(manager)
    calls = (home / "calls").read_text().replace("systemctl --user", "systemctl").splitlines()
    assert [call.split()[1] for call in calls] == verbs
    assert control.status(manager)["enabled"]
    assert control.uninstall(manager)
    assert not control.status(manager)["installed"]


@each_manager
def test_a_manager_that_refuses_is_quoted_and_nothing_is_left(kind, home, no_waiting):
    for word in ("daemon-reload", "bootstrap", "Run"):
        (home / f"refuse-{word}").write_text("Access is\ndenied.")
    with pytest.raises(PeerprofileError, match=r"failed: Access is denied\. Instead"):
        control.install(manager := kind(Job.of(Folder())))
    assert not control.status(manager)["installed"]


def test_a_system_without_systemd_is_told_so(home, monkeypatch):
    monkeypatch.setenv("PATH", str(home))
    with pytest.raises(PeerprofileError, match="has no `systemctl`"):
        control.install(Systemd(Job.of(Folder())))


def test_each_data_folder_has_a_service_of_its_own(home):
    names = [Job.of(Folder(path)).name for path in (None, home / "a", home / "b", home / "b/../a")]
    assert names[0] == "peerprofile" and len(set(names)) == 3 and names[1] == names[3]


def test_the_log_stays_small_and_keeps_its_newest_lines(tmp_path, monkeypatch):
    monkeypatch.setattr(log, "_MOST_BYTES", 100)
    stream = log.LogFile(file := tmp_path / "log")
    for number in range(100):
        stream.write(f"line {number}\n")
    kept = log.lines(tmp_path / "log.old") + log.lines(file)
    assert 12 < len(kept) < 30
    assert kept == [f"line {number}" for number in range(100 - len(kept), 100)]
