"""A peer inside someone else's asyncio program."""

import asyncio
import json
import os
import time
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from typing import Any, TypeVar

from peerprofile.api.server import serve_api
from peerprofile.crowd.storage import Crowds
from peerprofile.daemon import network, queries, status
from peerprofile.daemon.config import consent
from peerprofile.daemon.config.layers import configure, unknown_setting
from peerprofile.daemon.config.settings import SETTINGS, checked
from peerprofile.daemon.daemon import Daemon
from peerprofile.daemon.watchlist import Watchlist
from peerprofile.errors import NotRunningError
from peerprofile.recommender.query import Query
from peerprofile.store import ratings
from peerprofile.store.folder import Folder
from peerprofile.store.lookup import Lookup
from peerprofile.taste.sharing import describe
from peerprofile.watchlist.view import View

Value = TypeVar("Value")


class EmbeddedPeer:
    """What `embed` gives: the methods of `Client` as coroutines, with the same results."""

    def __init__(self, daemon: Daemon) -> None:
        self._running: Daemon | None = daemon

    async def status(self) -> dict[str, Any]:
        return self._daemon.status()

    async def peers(self, *, away: bool = False) -> list[dict[str, Any]]:
        return self._daemon.peers(away_too=away)

    async def set_name(self, name: str) -> dict[str, Any]:
        return await self._daemon.answer(lambda db: consent.set_name(db, name))

    async def set_absentee(self, on: bool) -> dict[str, Any]:
        return await self._daemon.answer(lambda db: consent.choose(db, on, time.time()))

    async def ratings(self) -> list[dict[str, Any]]:
        await self._daemon.reload()
        return status.ratings(self._daemon.ratings)

    async def shared(self) -> list[dict[str, Any]]:
        await self._daemon.reload()
        return _copied(describe(self._daemon.ratings.shared))

    async def rate(self, item: str, stars: float, *, private: bool | None = None) -> dict[str, Any]:
        folder = self._daemon.folder
        return await self._daemon.edit(lambda db: Lookup(db, folder).rate(item, stars, private))

    async def unrate(self, item: str) -> dict[str, Any]:
        return await self._daemon.edit(lambda db: ratings.unrate(db, item))

    async def dismiss(self, item: str) -> dict[str, Any]:
        folder = self._daemon.folder
        return await self._daemon.edit(lambda db: Lookup(db, folder).dismiss(item))

    async def seen(self, item: str) -> dict[str, Any]:
        folder = self._daemon.folder
        return await self._daemon.edit(lambda db: Lookup(db, folder).mark_seen(item))

    async def want(self, item: str, *, as_typed: bool = False) -> dict[str, Any]:
        return await Watchlist(self._daemon).want(item, as_typed=as_typed)

    async def unwant(self, item: str) -> dict[str, Any]:
        return await Watchlist(self._daemon).unwant(item)

    async def watchlist(
        self,
        *,
        sort: str | None = None,
        companions: Sequence[str] = (),
        kind: str | None = None,
        genres: Sequence[str] = (),
    ) -> list[dict[str, Any]]:
        return await Watchlist(self._daemon).show(View(sort, companions, kind, genres))

    async def invite(self) -> str:
        return str(self._daemon.invite())

    async def join(self, invite: str) -> dict[str, Any]:
        withdrawal = await self._daemon.join(invite)
        return await self.status() | status.withdrawal_json(withdrawal)

    async def recommend(
        self,
        n: int = 10,
        *,
        radius: float | None = None,
        voters: int | None = None,
        rank: str | None = None,
        kind: str | None = None,
        source: str | None = None,
        like: Sequence[str] = (),
        companions: Sequence[str] = (),
        rewatch: bool = False,
        since: int | None = None,
        until: int | None = None,
        genres: Sequence[str] = (),
        lesser_known: bool = False,
        available: bool = False,
    ) -> dict[str, Any]:
        how = {"radius": radius, "voters": voters, "rank": rank, "source": source}
        whom = {"like": like, "companions": companions, "rewatch": rewatch}
        what = {"kind": kind, "since": since, "until": until, "genres": genres}
        query = Query.of(n, **how, **whom, **what, lesser_known=lesser_known, available=available)
        return _copied(await self._daemon.recommend(query))

    async def friend(self, name: str) -> dict[str, Any]:
        return _copied(await self._daemon.asking.friend(name))

    async def genres(self, kind: str | None = None) -> list[dict[str, Any]]:
        return await self._daemon.asking.genres(kind)

    async def crowds(self) -> list[dict[str, Any]]:
        return await asyncio.to_thread(Crowds(self._daemon.folder.path).describe)

    async def search(self, text: str, n: int = 10) -> list[dict[str, Any]]:
        return list(map(_copied, await queries.search(self._daemon.folder.path, text, n)))

    async def network(self) -> dict[str, Any]:
        return _copied(network.describe(self._daemon))

    async def map_port(self, enabled: bool) -> dict[str, Any]:
        await network.choose_port_mapping(self._daemon, enabled)
        return await self.network()

    async def sources(self) -> list[dict[str, Any]]:
        return list(self._daemon.status()["sources"])

    async def follow(self, service: str, address: str, **options: Any) -> dict[str, Any]:
        return await self._daemon.following.follow_at_once(service, address, **options)

    async def unfollow(self, name: str) -> None:
        await self._daemon.following.unfollow(name)

    async def sync(self, name: str | None = None) -> list[dict[str, Any]]:
        return await self._daemon.following.sync(name)

    async def set_playlist(self, on: bool, name: str | None = None) -> dict[str, Any]:
        return await self._daemon.following.switch_playlist(on, name)

    @property
    def _daemon(self) -> Daemon:
        if self._running is None:
            raise NotRunningError("This peer has stopped. Use it inside its `async with` block.")
        return self._running


@asynccontextmanager
async def embed(data: str | os.PathLike[str], **settings: Any) -> AsyncIterator[EmbeddedPeer]:
    """Run a peer on the folder `data` until the block ends.

    `settings` stand for the flags of `peerprofile run`. The local API is off unless `api` is set.
    """
    for name, value in settings.items():
        if name not in SETTINGS:
            raise unknown_setting(name, "for embed()")
        if value is not None:
            checked(name, value, f"`{name}`")
    folder = Folder(data)
    chosen = configure(folder, settings).settings
    async with Daemon(folder, chosen, serve_api=serve_api if chosen.api else None) as daemon:
        peer = EmbeddedPeer(daemon)
        try:
            yield peer
        finally:
            peer._running = None


def _copied(value: Value) -> Value:
    """As if it had come over HTTP: lists for tuples, and nothing that the daemon still holds."""
    copy: Value = json.loads(json.dumps(value))
    return copy
