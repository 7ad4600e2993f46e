"""Noticing that a command has written to the store, for a daemon with no API to be told by."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from pathlib import Path

from peerprofile.errors import PeerprofileError

_GLANCE_SECONDS = 1.0


async def watch(file: Path, changed: Callable[[], Awaitable[None]]) -> None:
    acted_on = None
    while True:
        await asyncio.sleep(_GLANCE_SECONDS)
        # A store that cannot be read is tried again, and reported by the next save or query.
        with suppress(OSError, PeerprofileError):
            about = file.stat()
            if (stamp := (about.st_ino, about.st_mtime_ns, about.st_size)) != acted_on:
                await changed()
                acted_on = stamp
