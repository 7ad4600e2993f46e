"""The daemon's view of the store, which commands also write to while it runs."""

import asyncio
import sqlite3
from collections.abc import Callable
from typing import Any, TypeVar

from peerprofile.recommender.history import History
from peerprofile.store import ratings, state
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating
from peerprofile.taste.sharing import Sharing

Result = TypeVar("Result")
Edit = Callable[[sqlite3.Connection], Rating]


class RatingsCache:
    """SQLite runs in a thread, so that a slow disk or a long import never stalls the peer."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self.history = History([])
        self.shared: list[Item] = []
        self.blocked: frozenset[bytes] = frozenset()
        self._loaded: tuple[int, int, Sharing] | None = None
        self._loading = asyncio.Lock()

    async def use(
        self, work: Callable[[sqlite3.Connection], Result], *, check: bool = False
    ) -> Result:
        def run() -> Result:
            with open_store(self._folder, check=check) as db:
                return work(db)

        return await asyncio.to_thread(run)

    async def save(self, values: dict[str, Any]) -> None:
        """Checked first: nobody watches these writes, and a damaged store must stay untouched."""
        await self.use(lambda db: state.put(db, values), check=True)

    async def reload(self, sharing: Sharing) -> bool:
        """Whether the ratings, or the way that likes are picked from them, have changed."""

        def load(db: sqlite3.Connection) -> bool:
            with state.reading(self._folder):
                self.blocked = frozenset(map(bytes.fromhex, state.get(db, "blocked") or ()))
            # A store that was put in the old one's place may be at the same revision.
            loaded = (self._folder.store.stat().st_ino, ratings.revision(db), sharing)
            if loaded == self._loaded:
                return False
            rated = ratings.load(db)
            self.history, self.shared = History(rated, sharing.like), sharing.likes(rated)
            self._loaded = loaded
            return True

        async with self._loading:
            return await self.use(load)
