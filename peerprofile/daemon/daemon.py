"""One running peer. It holds the data folder and the ports, and runs a node in one swarm."""

import asyncio
import logging
import socket
import sqlite3
import time
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager, AsyncExitStack, suppress
from dataclasses import replace
from functools import partial
from typing import Any, Self

from peerprofile import limits
from peerprofile.crowd.storage import Crowds
from peerprofile.daemon import leaving, members, status
from peerprofile.daemon.config import membership
from peerprofile.daemon.config.membership import Membership
from peerprofile.daemon.config.port_mapping import is_agreed
from peerprofile.daemon.config.ports import open_port, origin
from peerprofile.daemon.config.settings import DEFAULT_API, DEFAULT_LISTEN, Settings
from peerprofile.daemon.following import Following, with_sources
from peerprofile.daemon.node import Node, Withdrawal
from peerprofile.daemon.queries import Asking
from peerprofile.daemon.state import persistence
from peerprofile.daemon.state.library_cache import LibraryCache
from peerprofile.daemon.state.ratings_cache import RatingsCache
from peerprofile.daemon.state.saved_state import SavedState
from peerprofile.errors import PeerprofileError
from peerprofile.net import keys
from peerprofile.net.discovery.invites import Invite
from peerprofile.net.http.client import HttpClient
from peerprofile.net.http.server import bound_address
from peerprofile.net.mapping.mapper import PortMapper
from peerprofile.net.tasks import Tasks
from peerprofile.net.transport import Site
from peerprofile.protocol.absentee.signer import Wishes
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.pace import Pace
from peerprofile.recommender.answer import Recommender
from peerprofile.recommender.query import Query
from peerprofile.store.ballots import BallotFiles
from peerprofile.store.folder import Folder
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating

_log = logging.getLogger("peerprofile")

# How often a daemon with no API looks at the store, since no command can tell it to.
_GLANCE_SECONDS = 1.0

Edit = Callable[[sqlite3.Connection], Rating]
ServeApi = Callable[["Daemon", socket.socket], AbstractAsyncContextManager[None]]


class Daemon:
    """A peer with its folder, as an async context manager.

    `serve_api` serves the local API on a socket; with none, there is no API. A lab passes
    `http_client` to share one among many daemons.
    """

    node: Node
    site: Site

    def __init__(
        self,
        folder: Folder,
        settings: Settings,
        http_client: HttpClient | None = None,
        serve_api: ServeApi | None = None,
    ) -> None:
        self.folder = folder
        self.settings = settings
        self.ratings = RatingsCache(folder)
        self._library = LibraryCache(folder)
        self.api: str | None = None
        self.founded = False
        self._joined = False
        self._http_client = http_client
        self._serve_api = serve_api if settings.api != "off" else None
        self._stack = AsyncExitStack()
        self._tasks = Tasks()
        self.following = Following(folder, settings, self._tasks, self.reload, self.recommend)
        self._moving = asyncio.Lock()
        self._shared: list[Item] | None = None  # the likes that the node was last given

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

    def start(self) -> None:
        node = self.node
        node.start()
        node.tasks.supervise(partial(persistence.keep_saving, node, self._save_between_moves))
        if self.settings.mdns and self.site.listening.scope != "loopback":
            from peerprofile.net.discovery.mdns import discover  # zeroconf is slow to load

            secret, greet = node.membership.secret, node.bootstrap.greet
            node.tasks.supervise(partial(discover, secret, self.site.listening, greet))
        if not node.membership.confirmed:
            node.tasks.supervise(partial(self._await_settings, node))

    async def reload(self, *, if_stale: bool = False) -> None:
        """Act on what has changed in the store."""
        await self.ratings.reload(self._sharing, if_stale=if_stale)
        self._tell_node()

    async def edit(self, change: Edit) -> dict[str, Any]:
        rating = await self.ratings.use(change)
        await self.reload()
        return rating.to_json() | {"shared": rating.item in self.ratings.shared}

    async def answer(self, change: Callable[[sqlite3.Connection], None]) -> dict[str, Any]:
        """Save one of the person's answers about their name or their ballot, and act on it."""
        await self.ratings.use(change)
        await self.reload()
        return self.ratings.consent.to_json(self.settings.absentee, time.time())

    @property
    def asking(self) -> Asking:
        return Asking(
            self.node, self._recommender, self.settings, self.ratings, self._library, self.reload
        )

    async def recommend(self, query: Query) -> dict[str, Any]:
        started, asking = time.monotonic(), self.asking
        before = asking.recommender.last_list
        answer = await asking.recommend(query)
        last = asking.recommender.last_list
        if (last and last["items"]) != (before and before["items"]):
            self._tasks.start(self._save_between_moves())
        self.site.counters.queries += 1
        self.site.counters.query_seconds += time.monotonic() - started
        return answer

    def status(self) -> dict[str, Any]:
        found = (
            status.of_swarm(self.node, self.settings.voters)
            | {"api": self.api, "uptime": round(time.monotonic() - self._started, 1)}
            | status.of_ratings(self.ratings)
            | self.ratings.consent.to_json(self.settings.absentee, time.time())
            | status.of_site(self.site)
        )
        return with_sources(found, self.folder)

    def peers(self, *, away_too: bool = False) -> list[dict[str, Any]]:
        now, voters = time.monotonic(), self.settings.voters
        return members.describe(self.node.peer, now, voters, away_too=away_too)

    def invite(self) -> Invite:
        ours = self.node.membership
        return Invite(ours.secret, ours.swarm, tuple(self.node.invite_addresses()))

    async def join(self, invite: str) -> Withdrawal | None:
        return await self._move(partial(membership.choose, Settings(join=[invite])))

    async def found(self, asked: Settings) -> Withdrawal | None:
        return await self._move(partial(membership.found, asked))

    async def _open(self) -> None:
        folder, stack = self.folder, self._stack
        self._started = time.monotonic()
        stack.enter_context(folder.locked())
        saved = await asyncio.to_thread(SavedState.read, folder)
        settings, ignored = membership.without_left_swarms(self.settings, saved.swarm)
        chosen = membership.choose(settings, saved.swarm)
        self.founded = not chosen.seeds and not chosen.is_same_swarm(saved.swarm)
        self._key = keys.load_key(folder)
        changes = chosen.replacing(saved.swarm)
        api_listener = self._open_ports(saved, changes)
        self.site = self._make_site(saved)
        self._saver = persistence.Saver(folder, self.site.notices)
        if ignored:
            self.site.notices.post("left swarm", membership.IGNORED)

        await self._load(chosen)
        stack.push_async_callback(self._close)
        former = None
        if saved.swarm and saved.swarm.secret != chosen.secret:
            former = await leaving.former_node(folder, saved, saved.swarm, self.site)
        await self._enter(chosen, saved)
        if settings.join and chosen != saved.swarm:
            self.node.refuse_wrong_seeds(saved.swarm)
        await self._saver.save(changes | self._state())
        self._joined = True
        self._tasks.supervise(self.node.transport.mapper.run)  # the site's, so it outlasts a move
        self._tasks.supervise(self.following.run)
        self._keep_ballots()
        if former:
            self._tasks.start(self._leave(former))
        if api_listener and self._serve_api:
            self.api = origin(api_listener)
            await stack.enter_async_context(self._serve_api(self, api_listener))
        else:
            self._tasks.supervise(self._watch_store)

    def _open_ports(self, saved: SavedState, changes: dict[str, Any]) -> socket.socket | None:
        """Gives the local API's socket, and adds to `changes` what to remember of both."""
        self._listener, port = open_port(
            self.settings.listen, DEFAULT_LISTEN, saved.listen, "--listen"
        )
        self._stack.enter_context(self._listener)
        changes["listen"] = port._asdict()
        if not self._serve_api:
            return None
        listener, port = open_port(self.settings.api, DEFAULT_API, saved.api, "--api")
        changes["api"] = port._asdict()
        return self._stack.enter_context(listener)

    def _make_site(self, saved: SavedState) -> Site:
        settings, http_client = self.settings, self._http_client or HttpClient()
        if not self._http_client:
            self._stack.push_async_callback(http_client.close)
        listening = bound_address(self._listener)
        advertise = Address.parse(settings.advertise) if settings.advertise else None
        return Site(
            listening,
            http_client,
            advertise,
            settings.relay,
            limits.REQUESTS_A_SECOND / min(1, settings.round),
            PortMapper(
                listening, is_agreed(settings, saved), advertise.port if advertise else None
            ),
        )

    async def _close(self) -> None:
        """Stop and save side by side, so that a locked store or a hung link delays only itself."""
        if not hasattr(self, "node"):
            return
        steps = [self._tasks.close(), self.node.stop()]
        if self._joined:  # or a mistyped join would replace the remembered swarm
            if self.node.peer.carrier.box.unsaved:
                self._recommender.last_list = None
            steps += [self._saver.try_to_save(self._state()), self._save_ballots()]
        await asyncio.gather(*steps)

    async def _leave(self, former: Node) -> None:
        """Withdraw our ballot from the swarm that the settings have moved us out of."""
        try:
            if withdrawal := await former.withdraw():
                _log.info("%s", withdrawal)
        finally:
            await former.stop()

    def _keep_ballots(self) -> None:
        async def forget_last_list() -> None:
            if self._recommender.last_list:  # it may hold a like that a new ballot takes back
                self._recommender.last_list = None
                await self._save_between_moves()

        failed = partial(self.site.notices.post, "store")
        self.node.tasks.supervise(partial(self.node.keeper.keep_saving, forget_last_list, failed))

    async def _save_ballots(self) -> None:
        with suppress(PeerprofileError):  # the swarm teaches them again
            await self.node.keeper.save()

    async def _move(self, choose: Callable[[Membership], Membership]) -> Withdrawal | None:
        """Go to another swarm, or take in new seeds. The ratings stay."""
        async with self._moving:
            old = self.node
            chosen = choose(old.membership)
            # These come first, so that a full disk or a damaged store leaves the peer where it was.
            await self.reload()
            await self._saver.save(self._state() | chosen.replacing(old.membership))
            withdrawal = await old.withdraw() if chosen.secret != old.membership.secret else None
            await old.stop()
            await self._save_ballots()
            with suppress(PeerprofileError):  # there is no way back now, and the likes are fresh
                await self._load(chosen)
            kept = SavedState(old.membership, serial=old.transport.sealer.record.serial)
            last_list = self._recommender.last_list
            await self._enter(
                chosen, replace(kept, last_list=last_list, **persistence.take(old.peer))
            )
            self.start()
            self._keep_ballots()
            await self._saver.try_to_save(self._state())
            return withdrawal

    async def _load(self, ours: Membership) -> None:
        self._sharing = keys.sharing(self._key, ours.secret, self.settings.like)
        await self.ratings.reload(self._sharing)

    async def _enter(self, chosen: Membership, saved: SavedState) -> None:
        """Make the node and greet the seeds, which tell us the swarm's settings if we lack them."""
        if not chosen.is_same_swarm(saved.swarm):
            saved = SavedState(serial=saved.serial)
        if chosen.is_guessable:
            _log.warning("The swarm's secret is short enough to guess. Use 20 random characters.")
        pace = Pace(self.settings.round, self.settings.slowest_round)
        files = BallotFiles(self.folder)
        node = Node(chosen, self._key, saved.serial, self.site, pace, files, self._catch_up)
        await asyncio.to_thread(node.keeper.load)
        self.node = node
        persistence.restore(node.peer, time.monotonic(), saved)
        self._recommender = Recommender(saved.last_list, Crowds(self.folder.path))
        self._shared = None
        self._tell_node()
        await node.open(self._listener.dup())
        if node.told_settings:
            await node.stop()
            told = replace(chosen, swarm=node.told_settings, confirmed=True)
            await self._enter(told, SavedState(serial=node.transport.sealer.record.serial))

    async def _await_settings(self, node: Node) -> None:
        """Take the swarm's settings from a seed that came up after we did."""

        def told(ours: Membership) -> Membership:
            if self.node is not node or not node.told_settings:  # a command has moved us since
                return ours
            return replace(ours, swarm=node.told_settings, confirmed=True)

        async def move() -> None:
            try:
                await self._move(told)
            except PeerprofileError as error:
                self.site.notices.post("store", str(error))

        while True:
            await node.settings_differ.wait()
            # Moving ends the node's tasks, and this one with them.
            await asyncio.wait([self._tasks.start(move())])
            node.settings_differ.clear()

    async def _catch_up(self) -> None:
        """The node awaits this before it tells another peer anything.

        So a command holds once it has returned, even if it could not reach the API, as while the
        daemon starts, moves or stops.
        """
        if self.ratings.is_stale():
            # A store that cannot be read is tried again, and reported by the next save or query.
            with suppress(PeerprofileError):
                await self.ratings.reload(self._sharing, if_stale=True)
        self._tell_node()

    async def _watch_store(self) -> None:
        while True:
            await asyncio.sleep(_GLANCE_SECONDS)
            await self._catch_up()

    def _tell_node(self) -> None:
        if self._shared is not self.ratings.shared:
            self._shared = self.ratings.shared
            self.node.share(self._shared)
        if self.ratings.blocked != self.node.peer.trust.blocked:
            self.node.block(self.ratings.blocked)
        consent = self.ratings.consent
        signing = consent.signing(self.settings.absentee, time.time()) == "on"
        self.node.peer.wish(Wishes(consent.name, signing, consent.chosen_on))
        self.node.follow_up()

    def _state(self) -> dict[str, Any]:
        return persistence.state_of(self.node) | {"last list": self._recommender.last_list}

    async def _save_between_moves(self) -> None:
        """Saving the old node's state during a move would undo the move at the next start."""
        async with self._moving:
            await self._saver.try_to_save(self._state())
