"""The Dockerfile's steps and its containers, in bubblewrap, since tests have no Docker engine.

This machine's system and Python stand in for the base image, and the dependencies come from the
tests' own environment. Only one user can be mapped, so every step runs as the image's last USER.
"""

import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from string import Template

from tests.support.networks import child_of
from tests.support.packages import CHECKOUT, OFFLINE

_SYSTEM = ("/usr", "/bin", "/lib", "/lib64", "/etc/ld.so.cache", sys.base_prefix, sys.prefix)


def instructions():
    text = re.sub(r"(?m)^#.*\n|\\\n", "", (CHECKOUT / "Dockerfile").read_text())
    return [line.split(maxsplit=1) for line in text.splitlines() if line.strip()]


class Image:
    """The last stage. `runtime` and `tools` are folders of packages; only the build sees both."""

    def __init__(self, folder, runtime, tools):
        self._packages, self._stages = (runtime, tools), {}
        self.said = dict(instructions())
        for word, rest in instructions():
            if word == "FROM":
                self._begin(folder / f"stage-{len(self._stages)}", rest.split()[-1])
            elif word == "WORKDIR":
                self._workdir = rest
                self._inside(".").mkdir(parents=True, exist_ok=True)
            elif word == "COPY":
                self._copy(*rest.split())
            elif word == "ENV":
                pairs = (pair.split("=", 1) for pair in shlex.split(rest))
                self.env |= {name: Template(value).substitute(self.env) for name, value in pairs}
            elif word == "RUN":
                self._run(rest)
            else:
                assert word in ("USER", "VOLUME", "EXPOSE", "HEALTHCHECK", "ENTRYPOINT", "CMD")
        self.entrypoint, self.command = (json.loads(self.said[w]) for w in ("ENTRYPOINT", "CMD"))
        self.health_check = json.loads(self.said["HEALTHCHECK"].partition("CMD")[2])

    def sandbox(self, env, *mounts, writable=False):
        user, group = self.said["USER"].split(":")
        command = ["bwrap", "--die-with-parent", "--unshare-user", "--uid", user, "--gid", group]
        command += ["--unshare-pid", "--as-pid-1", "--cap-drop", "ALL", "--bind", self.root, "/"]
        command += ["--dev", "/dev", "--proc", "/proc", "--tmpfs", "/tmp"]
        for path in (*_SYSTEM, *self._packages):
            command += ["--ro-bind-try", path, path]
        command += [*mounts, *([] if writable else ["--remount-ro", "/"]), "--clearenv"]
        for name, value in (self.env | env).items():
            command += ["--setenv", name, value]
        return [*command, "--chdir", self._workdir]

    def _begin(self, root, name):
        self.root = self._stages[name] = root
        self._workdir = "/"
        self.env = {"PATH": "/base:/usr/bin:/bin", "PYTHONPATH": str(self._packages[0])}
        (root / "base").mkdir(parents=True)
        (root / "base/python").symlink_to(Path(sys.executable).resolve())

    def _inside(self, path):
        return self.root / os.path.join(self._workdir, path).lstrip("/")

    def _copy(self, *arguments):
        *sources, target = arguments
        if sources[0].startswith("--from="):
            context = self._stages[sources.pop(0).removeprefix("--from=")]
        else:
            context = CHECKOUT
            assert {f"!{s}" for s in sources} <= {*(context / ".dockerignore").read_text().split()}
        for source in (context / source.lstrip("/") for source in sources):
            if source.is_dir():
                ignored = shutil.ignore_patterns(*["__pycache__"] * (context == CHECKOUT))
                shutil.copytree(source, self._inside(target), symlinks=True, ignore=ignored)
            else:
                shutil.copy(source, self._inside(target))

    def _run(self, script):
        env = OFFLINE | {"PYTHONPATH": os.pathsep.join(map(str, self._packages))}
        command = [*self.sandbox(env, writable=True), "--unshare-net", "/bin/sh", "-c", script]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr


class Container:
    """Process 1 of its own namespace, on a read-only root. `volumes` maps targets to folders."""

    def __init__(self, image, host, command, env, volumes):
        self.data = host.network.root / f"data-{host.pid}"
        self.data.mkdir()
        mounts = host.network.resolver_mounts()
        for target, folder in (volumes | {image.said["VOLUME"]: self.data}).items():
            mounts += ["--bind", folder, target]
        self._host, self._sandbox = host, image.sandbox(env, *mounts)
        self._command, self._log = command, self.data.with_suffix(".log")
        self.client = host.client(self.data)
        self.start()

    def start(self):
        with open(self._log, "a") as log:
            command = [*self._host.enter, *self._sandbox, *self._command]
            self._process = self._host.network.start(command, stdout=log, stderr=log)

    def attempt(self, *command):
        """As `docker exec` would."""
        inside = [*self._host.enter, *self._sandbox, *command]
        return subprocess.run(inside, capture_output=True, text=True, timeout=240)

    def stop(self):
        os.kill(child_of(self._process), signal.SIGTERM)
        return self._process.wait(60)

    @property
    def log(self):
        return self._log.read_text()
