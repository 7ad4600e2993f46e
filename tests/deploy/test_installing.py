"""Installed outside the checkout, with no extra: from a wheel, and from a git URL."""

import os
import shutil
import subprocess
import sys
import urllib.request
import venv

import pytest

from peerprofile import Client, __version__
from tests.support.daemons import LOOPBACK, wait_for
from tests.support.networks import require
from tests.support.packages import CHECKOUT, OFFLINE


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=240, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(folder):
    """By way of the source archive, as a release is built."""
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, CHECKOUT)
    [built] = folder.glob("*.whl")
    return built


def git_url(folder):
    """Of the files as they are now, committed or not."""
    require("git")
    if not (CHECKOUT / ".git").exists():
        pytest.skip("this is not a git checkout")
    listed = run("git", "ls-files", "-z", "-co", "--exclude-standard", cwd=CHECKOUT)
    for name in listed.split("\0"):
        if (CHECKOUT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(CHECKOUT / name, folder / name)
    env = {"PATH": os.environ["PATH"]}  # neither the developer's settings nor a hook's repository
    author = ("-c", "user.name=test", "-c", "user.email=test@example.org")
    for step in (("init",), ("add", "."), (*author, "commit", "--message=All")):
        run("git", *step, cwd=folder, env=env)
    return f"git+{folder.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_a_plain_install_runs_the_demo_and_a_daemon(source, runtime, tools, tmp_path):
    venv.create(home := tmp_path / "venv", symlinks=True)
    python, command = home / "bin/python", home / "bin/peerprofile"
    building = os.environ | OFFLINE | {"PYTHONPATH": f"{runtime}{os.pathsep}{tools}"}
    run(python, "-m", "pip", "install", source(tmp_path / "source"), env=building)
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(runtime)}}

    found = "import importlib.util as u, sys; print(*map(u.find_spec, sys.argv[1:]), sep='\\n')"
    ours, *lab = run(
        python, "-c", found, "peerprofile", "scipy", "matplotlib", **outside
    ).splitlines()
    assert str(home) in ours
    assert lab == ["None", "None"]
    assert list(home.glob("lib/*/site-packages/peerprofile/py.typed"))
    assert run(command, "--version", **outside) == f"peerprofile {__version__}\n"
    assert "Research" in run(command, "--help", **outside)

    out = tmp_path / "top.csv"
    run(command, "demo", "--peers", "4", "--rounds", "5", "--recommendations", out, **outside)
    assert len(out.read_text().splitlines()) == 1 + 4 * 10

    data = tmp_path / "data"
    with subprocess.Popen([command, "run", "--data", data, *LOOPBACK], **outside) as daemon:
        try:
            wait_for(lambda: (data / "api").exists() or daemon.poll() is not None)
            origin = Client(data).status()["api"]
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            for path in ("/", "/web/main.js", "/openapi.json", "/metrics"):
                with direct.open(origin + path) as response:
                    assert response.read()
        finally:
            daemon.terminate()
    assert daemon.returncode == 0
