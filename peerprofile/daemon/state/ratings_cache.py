"""The daemon's copy of the ratings, and how it keeps up with commands that write to the store."""

import asyncio
import os
import sqlite3
import time
from collections.abc import Callable
from typing import TypeVar

from peerprofile.daemon.config.consent import Consent
from peerprofile.daemon.state.saved_state import blocked_ids
from peerprofile.recommender.history import History
from peerprofile.store import ratings, state
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from peerprofile.taste.items import Item
from peerprofile.taste.sharing import Sharing

Result = TypeVar("Result")

# A file's time moves in ticks, so a second write this soon after the first may leave it as it is.
_TICK_NANOSECONDS = 20_000_000


class RatingsCache:
    """The ratings, the shared likes, the blocked peers and the consent, as last read.

    SQLite runs in a thread, so that a slow disk or a long import never stalls the event loop.
    """

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._store = os.fspath(folder.store)  # it is looked at before every answer
        self.history = History([])
        self.shared: list[Item] = []
        self.blocked: frozenset[bytes] = frozenset()
        self.consent = Consent()
        self._loaded: tuple[int, int, Sharing] | None = None
        self._read_stamp: tuple[int, int, int] | None = None
        self._loading = asyncio.Lock()

    async def use(self, work: Callable[[sqlite3.Connection], Result]) -> Result:
        def run() -> Result:
            with open_store(self._folder, check=False) as db:
                return work(db)

        return await asyncio.to_thread(run)

    def is_stale(self) -> bool:
        """Whether the store may have been written since it was read. It costs one system call."""
        return (stamp := self._stamp()) is not None and stamp != self._read_stamp

    async def reload(self, sharing: Sharing, *, if_stale: bool = False) -> None:
        def load(db: sqlite3.Connection) -> None:
            with state.reading(self._folder):
                self.blocked = blocked_ids(state.get(db, "blocked"))
            self.consent = Consent.read(db)
            # A store that was put in the old one's place may be at the same revision.
            loaded = (self._folder.store.stat().st_ino, ratings.revision(db), sharing)
            if loaded != self._loaded:
                rated = ratings.load(db)
                self.history, self.shared = History(rated, sharing.like), sharing.likes(rated)
                self._loaded = loaded

        async with self._loading:
            if if_stale and not self.is_stale():
                return
            stamp = self._stamp()
            just_written = stamp and abs(time.time_ns() - stamp[0]) < _TICK_NANOSECONDS
            await self.use(load)
            self._read_stamp = None if just_written else stamp

    def _stamp(self) -> tuple[int, int, int] | None:
        try:
            about = os.stat(self._store)
        except OSError:
            return None
        return about.st_mtime_ns, about.st_ino, about.st_size
