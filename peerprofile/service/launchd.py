"""macOS: a launch agent."""

import os
import plistlib
import sys
import time
from pathlib import Path

from peerprofile.service.manager import RESTART_SECONDS, Manager, call, home, succeeds

# launchd refuses a job for a few seconds after one with its label was stopped.
_RELEASE_SECONDS = 15.0


class Launchd(Manager):
    """Runs the job in the person's graphical session."""

    kind = "launchd agent"

    @property
    def file(self) -> Path:
        return home() / "Library" / "LaunchAgents" / f"{self._label}.plist"

    def definition(self) -> str:
        agent = {
            "Label": self._label,
            "ProgramArguments": [str(self.job.python), *self.job.arguments],
            "RunAtLoad": True,
            "KeepAlive": {"SuccessfulExit": False},
            "ThrottleInterval": RESTART_SECONDS,
            "Umask": 0o077,
            # For what Python says if it cannot even load us. launchd would drop that.
            "StandardErrorPath": str(self.job.log),
        }
        return plistlib.dumps(agent, sort_keys=False).decode()

    def is_enabled(self) -> bool:
        return succeeds("launchctl", "print", self._target)

    def start(self) -> None:
        call("launchctl", "enable", self._target)
        load = ("launchctl", "bootstrap", _session(), str(self.file))
        deadline = time.monotonic() + _RELEASE_SECONDS
        while not succeeds(*load):
            if time.monotonic() > deadline:
                call(*load)  # for its reason
                break
            time.sleep(0.5)
        # Loading is known to leave a job waiting now and then. This does nothing if it runs.
        succeeds("launchctl", "kickstart", self._target)

    def stop(self) -> None:
        if self.is_enabled():
            call("launchctl", "bootout", self._target)

    @property
    def _label(self) -> str:
        return f"local.{self.job.name}"

    @property
    def _target(self) -> str:
        return f"{_session()}/{self._label}"


def _session() -> str:
    if sys.platform == "win32":
        raise NotImplementedError("Windows has no launchd")
    return f"gui/{os.getuid()}"
