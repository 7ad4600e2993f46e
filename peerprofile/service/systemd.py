"""Linux: a unit of the person's own systemd."""

import os
from pathlib import Path

from peerprofile.service.manager import RESTART_SECONDS, Manager, call, home, succeeds

_UNIT = """\
# Written by `peerprofile service install`, which will overwrite changes.
[Unit]
Description=peerprofile peer

[Service]
ExecStart={command}
Restart=on-failure
RestartSec={restart}
TimeoutStopSec=10
UMask=0077
NoNewPrivileges=yes

[Install]
WantedBy=default.target
"""
_SYSTEMCTL = ("systemctl", "--user")


class Systemd(Manager):
    """Runs the job as a user unit, from the first login to the last logout."""

    kind = "systemd user unit"

    @property
    def file(self) -> Path:
        chosen = Path(os.environ.get("XDG_CONFIG_HOME", ""))
        settings = chosen if chosen.is_absolute() else home() / ".config"
        return settings / "systemd" / "user" / f"{self.job.name}.service"

    def definition(self) -> str:
        # systemd expands $NAME in the arguments, but not in the program's path.
        arguments = [word.replace("$", "$$") for word in self.job.arguments]
        command = " ".join(map(_quoted, [str(self.job.python), *arguments]))
        return _UNIT.format(command=command, restart=RESTART_SECONDS)

    def is_enabled(self) -> bool:
        return succeeds(*_SYSTEMCTL, "is-enabled", self.file.name)

    def start(self) -> None:
        call(*_SYSTEMCTL, "daemon-reload")
        call(*_SYSTEMCTL, "enable", "--now", self.file.name)

    def stop(self) -> None:
        call(*_SYSTEMCTL, "disable", "--now", self.file.name)

    def forget(self) -> None:
        super().forget()
        succeeds(*_SYSTEMCTL, "daemon-reload")


def _quoted(word: str) -> str:
    escaped = word.replace("\\", "\\\\").replace('"', '\\"').replace("%", "%%")
    return f'"{escaped}"' if set(word) & set(" \\\"';") else escaped
