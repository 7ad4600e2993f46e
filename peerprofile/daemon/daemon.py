"""One running peer. It joins the data folder, the node and the local API, and owns their lives."""

import asyncio
import socket
import time
from contextlib import AsyncExitStack
from dataclasses import replace
from typing import Any, Self

from peerprofile import __version__
from peerprofile.api import server
from peerprofile.daemon import joining, membership, ports, remembering, status, watching
from peerprofile.daemon.membership import Membership
from peerprofile.daemon.node import Node
from peerprofile.daemon.queries import Queries, Query
from peerprofile.daemon.ratings_cache import Edit, RatingsCache
from peerprofile.daemon.saving import Saver
from peerprofile.daemon.settings import DEFAULT_API, DEFAULT_LISTEN, Settings
from peerprofile.errors import PeerprofileError
from peerprofile.net import keys
from peerprofile.net.discovery.invites import Invite
from peerprofile.net.http.client import HttpClient
from peerprofile.net.tasks import Tasks
from peerprofile.net.transport import Site
from peerprofile.store.folder import Folder
from peerprofile.store.lock import locked
from peerprofile.taste.items import Item


class Daemon:
    """An async context manager. A lab passes `http_client` to share one among many daemons."""

    node: Node
    site: Site

    def __init__(
        self, folder: Folder, settings: Settings, http_client: HttpClient | None = None
    ) -> None:
        self.folder = folder
        self.settings = settings
        self.ratings = RatingsCache(folder)
        self.api: str | None = None
        self.founded = False
        self._joined = False
        self._http_client = http_client
        self._stack = AsyncExitStack()
        self._tasks = Tasks()
        self._moving = asyncio.Lock()
        self._shared: list[Item] | None = None  # what the node was last given

    async def __aenter__(self) -> Self:
        await self.open()
        self.start()
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self._stack.aclose()

    async def open(self) -> None:
        """Answer peers and the API, but run no rounds until `start`."""
        try:
            await self._open()
        except BaseException:
            await self._stack.aclose()
            raise

    async def reload(self) -> None:
        """Act on what has changed in the store."""
        await self._load(self.node.membership)
        self._tell_node()

    async def edit(self, change: Edit) -> dict[str, Any]:
        rating = await self.ratings.use(change)
        await self.reload()
        return rating.to_json() | {"shared": rating.item in self.ratings.shared}

    async def recommend(self, query: Query) -> dict[str, Any]:
        started, before = time.monotonic(), self._queries.last
        await self.reload()
        answer = await self._queries.run(self.node, query)
        last = self._queries.last
        if last and (not before or last["items"] != before["items"]):
            self._tasks.start(self._saver.try_to_save({"last list": last}))
        self.site.counters.queries += 1
        self.site.counters.query_seconds += time.monotonic() - started
        return answer

    def status(self) -> dict[str, Any]:
        history, counters = self.ratings.history, self.site.counters
        return status.swarm_status(self.node, self.settings.voters) | {
            "api": self.api,
            "version": __version__,
            "uptime": round(time.monotonic() - self._started, 1),
            "ratings": history.rated,
            "likes": int(history.liked.sum()),
            "shared": len(self.ratings.shared),
            "blocked": sorted(peer.hex() for peer in self.ratings.blocked),
            "exchanges": counters.exchanges.total(),
            "bytes_sent": counters.bytes_sent,
            "bytes_received": counters.bytes_received,
            "failures": dict(counters.failures),
            "refused": dict(counters.refused),
            "notices": self.site.notices.current(),
        }

    def invite(self) -> Invite:
        ours = self.node.membership
        return Invite(ours.secret, ours.swarm, tuple(status.invite_addresses(self.node)))

    async def join(self, invite: str) -> None:
        chosen = membership.choose(Settings(join=[invite]), self.node.membership)
        await self.move(chosen)

    async def move(self, chosen: Membership) -> None:
        """Go to another swarm, or take in new seeds. The ratings stay."""
        async with self._moving:
            old = self.node
            changes = chosen.replacing(old.membership)
            # First, so that a full disk or a damaged store leaves the peer where it was.
            await self._load(chosen)
            await self._saver.save(self._saver.state(old) | changes)
            await old.stop()
            if not chosen.is_same_swarm(old.membership):
                self._queries.last = None
            await self._enter(chosen, self._saver.state(old) | changes)
            self.start()
            await self._saver.try_to_save(self._saver.state(self.node))

    def start(self) -> None:
        node = self.node
        node.start()
        node.tasks.start(self._saver.keep_saving(node))
        if self.settings.mdns and self.site.listening.scope != "loopback":
            from peerprofile.net.discovery.mdns import (
                discover,  # zeroconf is large, and often unneeded
            )

            secret, greet = node.membership.secret, node.bootstrap.greet
            node.tasks.start(discover(secret, self.site.listening, greet))
        if not node.membership.confirmed:
            node.tasks.start(self._await_settings(node))

    async def _open(self) -> None:
        folder, settings, stack = self.folder, self.settings, self._stack
        self._started = time.monotonic()
        stack.enter_context(locked(folder))
        saved = await asyncio.to_thread(remembering.read, folder)
        remembered = Membership.remembered(saved)
        chosen = membership.choose(settings, remembered)
        self.founded = not chosen.seeds and not chosen.is_same_swarm(remembered)
        self._seed = keys.load_seed(folder)
        changes = chosen.replacing(remembered)
        api_listener = self._open_ports(saved, changes)
        self.site = joining.make_site(self._listener, self._http_client or HttpClient(), settings)
        if not self._http_client:
            stack.push_async_callback(self.site.http_client.close)
        self._queries = Queries(self.ratings, settings, (saved | changes).get("last list"))
        self._saver = Saver(self.ratings, self._queries, self.site.notices)

        await self._load(chosen)
        stack.push_async_callback(self._close)
        await self._enter(chosen, saved | changes)
        if settings.join and chosen != remembered:
            joining.refuse_wrong_seeds(self.node, chosen, remembered)
        await self._saver.save(changes | self._saver.state(self.node))
        self._joined = True
        if api_listener:
            self.api = ports.origin(api_listener)
            await stack.enter_async_context(server.serving(self, api_listener, self.api))
        else:
            self._tasks.start(watching.watch(folder.store, self._reload_between_moves))

    async def _reload_between_moves(self) -> None:
        async with self._moving:
            await self.reload()

    def _open_ports(self, saved: dict[str, Any], changes: dict[str, Any]) -> socket.socket | None:
        """Gives the local API's socket, and adds to `changes` what to remember of both."""
        self._listener, changes["listen"] = ports.open_port(
            self.settings.listen, DEFAULT_LISTEN, saved.get("listen"), "--listen"
        )
        self._stack.enter_context(self._listener)
        if self.settings.api == "off":
            return None
        listener, changes["api"] = ports.open_port(
            self.settings.api, DEFAULT_API, saved.get("api"), "--api"
        )
        return self._stack.enter_context(listener)

    async def _close(self) -> None:
        """Side by side, so that neither a locked store nor a hung link holds up the other."""
        if not hasattr(self, "node"):
            return
        steps = [self._tasks.close(), self.node.stop()]
        if self._joined:  # or a mistyped join would replace the remembered swarm
            steps.append(self._saver.try_to_save(self._saver.state(self.node)))
        await asyncio.gather(*steps)

    async def _load(self, ours: Membership) -> None:
        await self.ratings.reload(keys.sharing(self._seed, ours.secret, self.settings.like))

    def _tell_node(self) -> None:
        if self._shared is not self.ratings.shared:
            self._shared = self.ratings.shared
            self.node.share(self.ratings.shared)
        if self.ratings.blocked != self.node.peer.blocked:
            self.node.block(self.ratings.blocked)
        self.node.wake()

    async def _enter(self, chosen: Membership, saved: dict[str, Any]) -> None:
        """Greet the seeds, and take the swarm's settings from them if we were given none."""
        self.node = node = joining.make_node(chosen, self._seed, self.site, self.settings, saved)
        self._shared = None
        self._tell_node()
        await node.transport.http_server.serve(self._listener.dup())
        await joining.greet_seeds(node)
        if node.told_settings:
            await node.stop()
            told = replace(chosen, swarm=node.told_settings, confirmed=True)
            await self._enter(told, {"serial": node.transport.sealer.record.serial})

    async def _await_settings(self, node: Node) -> None:
        """For a seed that came up after we did."""

        async def move(chosen: Membership) -> None:
            try:
                await self.move(chosen)
            except PeerprofileError as error:
                self.site.notices.post("store", str(error))

        while True:
            await node.settings_differ.wait()
            if node.told_settings:
                told = replace(node.membership, swarm=node.told_settings, confirmed=True)
                # Moving ends the node's tasks, and this one with them.
                await asyncio.wait([self._tasks.start(move(told))])
            node.settings_differ.clear()
