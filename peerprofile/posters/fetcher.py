"""Answers for a poster from the cache at once, and fetches what is missing in the background."""

import asyncio
import logging
import time
from dataclasses import dataclass
from typing import Literal

from peerprofile.errors import PeerprofileError
from peerprofile.posters import images, lookups
from peerprofile.posters.cache import Cache
from peerprofile.posters.connection import Connection, Trouble
from peerprofile.posters.sources import SOURCES, Source
from peerprofile.posters.switches import key_of
from peerprofile.store.folder import Folder
from peerprofile.taste.items import Item

_log = logging.getLogger("peerprofile")

# Items that may wait for one source, and how many of them it is asked for at a time.
MOST_WAITING = 200
_AT_ONCE = 4
# Pictures fetched between two sweeps of the cache, which can outgrow its cap by so many.
_SWEEP_EVERY = 50


@dataclass(frozen=True)
class Picture:
    """A file that has been checked to be a plain image."""

    content: bytes
    media_type: str


class Fetcher:
    """A daemon's posters. A browser has few connections, so no request may wait for a service."""

    def __init__(self, folder: Folder) -> None:
        self._folder, self._cache = folder, Cache(folder)
        self._queues: dict[str, _Queue] = {}

    @property
    def problems(self) -> dict[str, str]:
        """Why each source last failed, unless it has worked since."""
        return {name: queue.problem for name, queue in self._queues.items() if queue.problem}

    async def get(self, item: Item) -> Picture | Literal["none", "pending"]:
        for source, key, content in await asyncio.to_thread(self._on_disk, item):
            if content and (media_type := images.media_type(content)):
                return Picture(content, media_type)
            if content is None:
                if source.name not in self._queues:
                    self._queues[source.name] = _Queue(self._folder, source)
                if self._queues[source.name].ask(item, key):
                    return "pending"
        return "none"

    async def close(self) -> None:
        for queue in self._queues.values():
            await queue.close()

    def _on_disk(self, item: Item) -> list[tuple[Source, str, bytes | None]]:
        """Each source that is on for the item's kind, with its key and what the cache has."""
        return [
            (source, key, self._cache.get(source, item.name_with_id))
            for source in SOURCES.values()
            if item.kind in source.kinds and (key := key_of(self._folder, source)) is not None
        ]


class _Queue:
    """The items that wait for one source."""

    def __init__(self, folder: Folder, source: Source) -> None:
        self.problem: str | None = None
        self._folder, self._source, self._cache = folder, source, Cache(folder)
        self._connection = Connection(source, self._is_on)
        self._waiting: dict[Item, asyncio.Task[None]] = {}
        self._places = asyncio.Semaphore(_AT_ONCE)
        # A pause holds only for the key that met it, so that a corrected key is tried at once.
        self._paused = (0.0, "")
        self._fetched = 0

    def ask(self, item: Item, key: str) -> bool:
        """Whether it is worth asking again. It is not while the source is being left alone."""
        if self._is_paused(key):
            return False
        if item not in self._waiting and len(self._waiting) < MOST_WAITING:
            self._waiting[item] = asyncio.create_task(self._fetch_in_turn(item, key))
        return True

    async def close(self) -> None:
        for task in (tasks := list(self._waiting.values())):
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        await self._connection.close()

    async def _fetch_in_turn(self, item: Item, key: str) -> None:
        try:
            async with self._places:
                if not self._is_paused(key):
                    await self._fetch(item, key)
                    self.problem = self.problem if self._is_paused(key) else None
        except Trouble as trouble:
            self._pause(key, trouble)
        except (PeerprofileError, OSError) as error:
            self._pause(key, Trouble(str(error)))
        except Exception:
            _log.exception("Fetching a poster failed.")
            self._pause(key, Trouble("Fetching a poster failed. The daemon's log has the cause."))
        finally:
            del self._waiting[item]

    async def _fetch(self, item: Item, key: str) -> None:
        known = await asyncio.to_thread(lookups.with_ids, self._folder, item)
        content = await lookups.FETCH[self._source.name](self._connection, self._folder, known, key)
        await asyncio.to_thread(self._keep, item, content)

    def _keep(self, item: Item, content: bytes) -> None:
        content = content if images.media_type(content) else b""
        self._cache.put(self._source, item.name_with_id, content)
        self._fetched += 1
        if not self._is_on():  # It was turned off while this was on its way.
            self._cache.clear(self._source)
        elif not self._fetched % _SWEEP_EVERY:
            self._cache.sweep()

    def _pause(self, key: str, trouble: Trouble) -> None:
        if trouble.seconds:
            self.problem, self._paused = str(trouble), (time.monotonic() + trouble.seconds, key)

    def _is_paused(self, key: str) -> bool:
        until, paused_key = self._paused
        return key == paused_key and time.monotonic() < until

    def _is_on(self) -> bool:
        return key_of(self._folder, self._source) is not None
