"""config, open, completion, --version, and what a quick command loads."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from peerprofile import __version__
from tests.support.cli import COMMAND, cli, cli_json, error_line
from tests.support.daemons import give
from tests.support.networks import require

SECRET = "a secret that only members have"


def test_config_gives_each_value_its_source_and_hides_secrets(processes):
    peer = processes.start("peer", "--dimensions", "4", env={"PEERPROFILE_SECRET": SECRET})
    (peer.path / "settings.toml").write_text("voters = 11")
    rows = cli_json("config", "--data", peer.path, "--no-relay", env={"PEERPROFILE_LIKE": "4"})
    assert rows["voters"] == {"value": 11, "source": f"`voters` in {peer.path}/settings.toml"}
    assert rows["like"] == {"value": 4, "source": "PEERPROFILE_LIKE"}
    assert rows["relay"] == {"value": False, "source": "--relay"}
    assert rows["dimensions"] == {"value": 4, "source": "remembered"}
    assert rows["secret"] == {"value": "(hidden)", "source": "remembered"}
    assert rows["deadline"] == {"value": 3, "source": "default"}

    joins = ("--join", peer.invite, "--join", "seed.test:7700")
    text = cli("config", "--data", peer.path, *joins, env={"PEERPROFILE_SECRET": SECRET}).stdout
    assert "(hidden), seed.test:7700" in text
    assert SECRET not in text
    assert peer.invite[:30] not in text


def test_config_makes_no_folder(tmp_path):
    assert "listen" in cli("config", "--data", tmp_path / "absent").stdout
    assert not (tmp_path / "absent").exists()


def test_open_hands_the_browser_the_link_that_it_prints(processes, tmp_path):
    peer, browser = processes.start("peer"), tmp_path / "browser"
    browser.write_text('#!/bin/sh\necho "$1" > "$0.opened"\n')
    browser.chmod(0o700)
    link = f"{peer.client.status()['api']}/#token={(peer.path / 'token').read_text().strip()}\n"

    done = cli("open", "--data", peer.path, env={"BROWSER": str(browser)})
    assert done.stdout == browser.with_suffix(".opened").read_text() == link
    assert done.stderr == ""


def test_version():
    assert cli("--version").stdout == f"peerprofile {__version__}\n"


def test_a_mistyped_command_gets_a_suggestion():
    assert "Did you mean 'recommend'? See" in error_line("recomend")


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("doc", "doctor"), ("run --adv", "--advertise"), ("recommend --rank v", "votes")],
)
def test_bash_completes(typed, offered):
    require("bash")
    script = f"""
        eval "$(peerprofile completion bash)"
        COMP_WORDS=(peerprofile {typed}) COMP_CWORD={len(typed.split())}
        _peerprofile_completion peerprofile
        echo "${{COMPREPLY[@]}}"
    """
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    assert subprocess.check_output(["bash", "-c", script], env=env, text=True) == f"{offered}\n"


@pytest.mark.parametrize("shell", ["zsh", "fish"])
def test_other_shells_get_their_own_script(shell):
    assert f"_PEERPROFILE_COMPLETE={shell}_complete" in cli("completion", shell).stdout


def test_asking_a_daemon_loads_nothing_heavy(processes):
    peer = processes.start("peer")
    for command in ("status", "recommend"):
        loaded = cli(command, "--data", peer.path, env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
        names = {line.rpartition("|")[2].strip() for line in loaded.splitlines()}
        assert "peerprofile.client" in names
        assert not names & {"numpy", "aiohttp", "asyncio", "nacl", "rich"}


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_output_that_cannot_be_written_whole_is_an_error(tmp_path, unbuffered):
    resource = pytest.importorskip("resource")
    give(tmp_path / "data", {f"Film {number} (1999)": 4 for number in range(3000)})
    with open(tmp_path / "backup.csv", "w") as backup:
        done = subprocess.run(
            [*COMMAND, "export", "--data", tmp_path / "data"],
            stdout=backup,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | {"PYTHONUNBUFFERED": unbuffered, "PYTHONDONTWRITEBYTECODE": "1"},
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)),
        )
    [line] = done.stderr.splitlines()
    assert (done.returncode, "incomplete" in line) == (1, True)
