"""The released version, taken from git, to run beside today's code.

A test asks for the `released` and `today` fixtures, which are both a `Version`, and starts daemons
of either with the `peers` fixture:

    old = peers.start(released, "old", ratings={"Heat (1995)": 5})
    new = peers.start(today, "new", "--join", old.invite)

Everything here goes through the command, the files that docs/api.md names, and HTTP, so it does
not depend on how either version is built inside.
"""

import http.client
import json
import os
import subprocess
import sys
import time
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import pytest

COMMIT = "661bcee0d0f940c338d140a6f47466a3782ed796"
CHECKOUT = Path(__file__).parents[2]
LOOPBACK = ("--listen", "127.0.0.1:0", "--api", "127.0.0.1:0", "--round", "0.2")
PATIENCE = 90


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.1)
    return result


@dataclass(frozen=True)
class Version:
    """One version's source tree, run with the tests' own interpreter and dependencies."""

    root: Path

    @property
    def env(self):
        path = [str(self.root), str(self.root / "cli")]
        if self.root == CHECKOUT:  # only today's code has its deprecation warnings made errors
            path.append(os.environ["PYTHONPATH"])
        # Without a safe path, Python would look first in the current folder, which is the checkout.
        return {**os.environ, "PYTHONPATH": os.pathsep.join(path), "PYTHONSAFEPATH": "1"}

    def python(self, *arguments):
        """Run Python with this version importable, and give what it prints."""
        command = [sys.executable, *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, env=self.env, timeout=240)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def cli(self, *arguments):
        return self.python("-m", "peerprofile_cli", *arguments)


def unpack_release(folder):
    """Put the released source into `folder`, or skip the test where that cannot work."""
    if sys.version_info >= (3, 15):
        pytest.skip("the released version cannot open its store on Python 3.15 or later")
    git = ["git", "-C", CHECKOUT, "archive", COMMIT, "peerprofile", "cli"]
    try:
        archive = subprocess.run(git, capture_output=True, check=True).stdout
    except (FileNotFoundError, subprocess.CalledProcessError):
        pytest.skip(f"this needs git, and a clone whose history holds {COMMIT[:7]}")
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    version = Version(folder)
    found = version.python(
        "-c", "import peerprofile as a, peerprofile_cli as b; print(a.__file__); print(b.__file__)"
    )
    assert all(Path(file).is_relative_to(folder) for file in found.splitlines()), found
    return version


class Peer:
    """One `peerprofile run` of one version."""

    def __init__(self, version, path, flags):
        self.version, self.path = version, path
        self._log = path.with_suffix(".log")
        command = [sys.executable, "-m", "peerprofile_cli", "run", "--data", path, *flags]
        with open(self._log, "a") as log:
            self._process = subprocess.Popen(command, stdout=log, stderr=log, env=version.env)

    @property
    def log(self):
        return self._log.read_text()

    @property
    def invite(self):
        return self.get("/v1/invite")["invite"]

    def cli(self, *arguments):
        return self.version.cli("--data", self.path, *arguments)

    def request(self, method, path, body=None):
        """The status and the text of the local API's response."""
        origin, token = ((self.path / name).read_text().strip() for name in ("api", "token"))
        with closing(http.client.HTTPConnection(urlsplit(origin).netloc, timeout=PATIENCE)) as api:
            content = json.dumps(body) if isinstance(body, dict) else body
            api.request(method, path, content, {"Authorization": f"Bearer {token}"})
            response = api.getresponse()
            return response.status, response.read().decode()

    def get(self, path):
        return self._json("GET", path)

    def post(self, path, **body):
        return self._json("POST", path, body)

    def live_recommendations(self):
        """What peers voted for just now. A saved list counts as nothing."""
        answer = self.get("/v1/recommendations?n=100")
        live = answer["voters"] and answer["age"] is None
        return {item["item"] for item in answer["items"]} if live else set()

    def wait_until_up(self):
        def answers():
            assert self._process.poll() is None, self.log
            with suppress(OSError, http.client.HTTPException):
                return self.request("GET", "/v1/status")[0] == 200

        wait_for(answers)

    def stop(self):
        self._process.terminate()
        assert self._process.wait(PATIENCE) == 0, self.log

    def kill(self):
        self._process.kill()
        self._process.wait()

    def _json(self, method, path, body=None):
        status, text = self.request(method, path, body)
        assert status == 200, text
        return json.loads(text)


class Peers:
    """Starts daemons of any version. The same name gives the same data folder."""

    def __init__(self, root):
        self._root, self._started = root, []

    def start(self, version, name, *flags, ratings=None):
        peer = Peer(version, self._root / name, [*LOOPBACK, *flags])
        self._started.append(peer)
        peer.wait_until_up()
        for item, stars in (ratings or {}).items():
            peer.post("/v1/rate", item=item, stars=stars)
        return peer

    def close(self):
        for peer in self._started:
            peer.kill()
        for peer in self._started:
            assert "Traceback" not in peer.log, peer.log
