"""The watchlist of a running daemon, for the API and for an embedded peer."""

from typing import Any

from peerprofile.crowd.catalogue import Catalogue
from peerprofile.daemon.daemon import Daemon
from peerprofile.watchlist import editing, radarr
from peerprofile.watchlist.entries import Entry, open_entries
from peerprofile.watchlist.view import View

Json = dict[str, Any]


class Watchlist:
    """Does the work in the store's thread, with the ratings that the daemon has indexed."""

    def __init__(self, daemon: Daemon) -> None:
        self._daemon, self._folder, self._use = daemon, daemon.folder, daemon.ratings.use

    async def want(self, item: str, *, as_typed: bool = False) -> Json:
        entry = await self._use(lambda db: editing.want(db, self._folder, item, as_typed=as_typed))
        return entry.to_json()

    async def unwant(self, item: str) -> Json:
        return (await self._use(lambda db: editing.unwant(db, self._folder, item))).to_json()

    async def choose(self, view: View) -> list[Entry]:
        await self._daemon.reload()
        seen, data = self._daemon.ratings.history.seen, self._folder.path
        return view.choose(await self._use(lambda db: open_entries(db, Catalogue.of(data), seen)))

    async def show(self, view: View) -> list[Json]:
        chosen = await self.choose(view)
        if not view.needs_fit:
            return view.arrange(chosen)
        items = [entry.item for entry in chosen]
        return view.arrange(chosen, await self._daemon.asking.fit(items, view.companions))

    async def for_radarr(self) -> list[Json]:
        await self._daemon.reload()
        seen = self._daemon.ratings.history.seen
        return await self._use(lambda db: radarr.films(db, self._folder, seen))
