"""The log of a daemon that has no terminal."""

import io
import os
from contextlib import suppress
from pathlib import Path

from peerprofile import system

_MOST_BYTES = 1_000_000


class LogFile(io.TextIOBase):
    """A text stream into a file, which moves to NAME.old when it is full.

    The file is open only during a write, so that even on Windows it can be moved or deleted.
    """

    encoding = "utf-8"

    def __init__(self, path: Path) -> None:
        self._path = path

    def writable(self) -> bool:
        return True

    def write(self, text: str) -> int:
        line = str.encode(text, errors="backslashreplace")  # bytes get a TypeError, as click needs
        # A full disk must not stop the daemon, and there is nowhere else to complain.
        with suppress(OSError):
            if size(self._path) > _MOST_BYTES:
                system.replace(self._path, self._path.with_suffix(".old"))
        with suppress(OSError), open(self._path, "ab", opener=_private) as file:
            file.write(line)
        return len(text)


def size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0


def lines(path: Path, start: int = 0) -> list[str]:
    """What was logged from a byte on. If the file has moved since, it is all of the new one."""
    try:
        content = path.read_bytes()
    except OSError:
        return []
    return content[start if start <= len(content) else 0 :].decode(errors="replace").splitlines()


def _private(name: str, flags: int) -> int:
    return os.open(name, flags, 0o600)
