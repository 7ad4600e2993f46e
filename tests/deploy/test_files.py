"""Each file for deploying, before its own validator. Each validator must refuse a spoiled copy."""

import shutil
import socket
import subprocess
import sys
import uuid
from pathlib import Path

import pytest

from peerprofile import __version__
from tests.support.daemons import PATIENCE
from tests.support.networks import require
from tests.support.packages import CHECKOUT

BIN = Path(sys.executable).parent
# File: the validator's command, and a change that spoils the file.
FILES = {
    "Dockerfile": ([BIN / "hadolint", "{}"], "USER 10001:10001", "USER root"),
    "deploy/compose.yaml": (["docker-compose", "--file", "{}", "config"], "cap_drop", "cap_dorp"),
    "deploy/kubernetes.yaml": (
        [BIN / "kubernetes-validate", "--strict", "{}"],
        "fsGroup:",
        "fsgroup:",
    ),
}
UNIT = CHECKOUT / "deploy/peerprofile.service"


def run(*command):
    return subprocess.run(command, capture_output=True, text=True, timeout=240)


@pytest.mark.parametrize("name", FILES)
def test_the_validator_accepts_the_file_and_not_a_spoiled_one(name, tmp_path):
    command, right, wrong = FILES[name]
    require(str(command[0]))

    def validate(file):
        return run(*(file if word == "{}" else word for word in command))

    done = validate(CHECKOUT / name)
    assert done.returncode == 0, done.stdout + done.stderr
    spoiled = Path(shutil.copy(CHECKOUT / name, tmp_path))
    spoiled.write_text(spoiled.read_text().replace(right, wrong))
    assert validate(spoiled).returncode != 0


def test_systemd_accepts_the_unit_and_not_a_spoiled_one(tmp_path):
    require("systemd-analyze")

    def complaints(text):
        # It checks that the program exists.
        (copy := tmp_path / UNIT.name).write_text(text.replace("/opt/peerprofile/bin", str(BIN)))
        done = run("systemd-analyze", "verify", copy)
        return done.returncode or [line for line in done.stderr.splitlines() if UNIT.name in line]

    assert not complaints(UNIT.read_text())
    assert complaints(UNIT.read_text().replace("ProtectHome", "ProtectHouse"))


def test_the_unit_is_hardened():
    require("systemd-analyze")
    done = run("systemd-analyze", "security", "--offline=true", "--threshold=15", UNIT)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_manifest_names_this_version():
    assert f"peerprofile:{__version__}\n" in (CHECKOUT / "deploy/kubernetes.yaml").read_text()


def test_systemd_is_told_that_the_daemon_is_up_only_once_invite_works(processes):
    assert "\nType=notify\n" in UNIT.read_text()
    name = f"peerprofile-test-{uuid.uuid4()}"
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(f"\0{name}")
        manager.settimeout(PATIENCE)
        peer = processes.start("peer", env={"NOTIFY_SOCKET": f"@{name}"}, wait=False)
        assert manager.recv(99) == b"READY=1"
    assert peer.client.invite()
