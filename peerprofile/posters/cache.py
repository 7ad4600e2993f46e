"""Fetched pictures on disk: a file for each item and source. An empty one means there is none."""

import shutil
import time
from contextlib import suppress
from hashlib import blake2b
from pathlib import Path

from peerprofile import system
from peerprofile.posters.sources import SOURCES, Source
from peerprofile.store.folder import Folder

MOST_BYTES = 100 * 2**20
# TMDb's terms let nothing be kept past six months. This leaves a month for a daemon to run.
KEPT_SECONDS = 150 * 86_400
# What even an empty file costs on a disk, so that the cap on bytes also bounds their number.
_BLOCK = 4096


class Cache:
    """A data folder's pictures. Every method blocks."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._root = folder.path / "posters"

    def get(self, source: Source, name: str) -> bytes | None:
        """The picture, no bytes if the source has none, or None if it must be asked."""
        file = self._file(source, name)
        try:
            return None if _is_old(source, file) else file.read_bytes()
        except OSError:
            return None

    def put(self, source: Source, name: str, content: bytes) -> None:
        file = self._file(source, name)
        self._root.mkdir(mode=0o700, exist_ok=True)
        file.parent.mkdir(mode=0o700, exist_ok=True)
        self._folder.write(file, content)

    def clear(self, source: Source) -> None:
        with suppress(FileNotFoundError):
            shutil.rmtree(self._root / source.name)

    def sweep(self) -> None:
        """Delete what is too old, and then the oldest of the rest until it fits."""
        kept = []
        for source in SOURCES.values():
            for file in (self._root / source.name).glob("*"):
                with suppress(OSError):
                    if _is_old(source, file):
                        system.remove(file)
                    else:
                        about = file.stat()
                        kept.append((about.st_mtime, max(about.st_size, _BLOCK), file))
        total = 0
        for _, size, file in sorted(kept, reverse=True):
            if (total := total + size) > MOST_BYTES:
                with suppress(OSError):
                    system.remove(file)

    def _file(self, source: Source, name: str) -> Path:
        return self._root / source.name / blake2b(name.encode(), digest_size=16).hexdigest()


def _is_old(source: Source, file: Path) -> bool:
    about = file.stat()
    # A date in the future counts too, or a wrong clock could keep a file for years.
    age = abs(time.time() - about.st_mtime)
    return age > (KEPT_SECONDS if about.st_size else source.miss_seconds)
