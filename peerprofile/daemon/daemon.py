"""One running peer. It joins the data folder, the node and the local API, and owns their lives."""

import asyncio
import logging
import time
from contextlib import AsyncExitStack, suppress
from dataclasses import replace
from typing import Any, Self

from peerprofile import __version__, limits
from peerprofile.daemon import api, membership, ports, reports, snapshot
from peerprofile.daemon.library import Library
from peerprofile.daemon.membership import Membership
from peerprofile.daemon.node import Node
from peerprofile.daemon.queries import Queries, Query
from peerprofile.daemon.settings import DEFAULT_API, DEFAULT_LISTEN, Settings
from peerprofile.errors import PeerprofileError
from peerprofile.net import keys
from peerprofile.net.dialling import Dialler
from peerprofile.net.envelopes import Sealer
from peerprofile.net.invites import Invite
from peerprofile.net.listening import bound_address
from peerprofile.net.seeds import OUTCOMES
from peerprofile.net.tasks import Tasks
from peerprofile.net.transport import Site
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.pace import Pace
from peerprofile.store import state
from peerprofile.store.folder import Folder
from peerprofile.store.lock import locked
from peerprofile.taste.items import Item

_log = logging.getLogger("peerprofile")

_SAVE_SECONDS = 300
# The first save comes soon, so that a peer that is killed young still knows its swarm.
_FIRST_SAVE_SECONDS = 1
_FIRST_CONTACT_SECONDS = 3
_SHORT_SECRET = 16


class Daemon:
    """An async context manager. A lab passes `dialler` to share one among many daemons."""

    node: Node
    site: Site

    def __init__(self, folder: Folder, settings: Settings, dialler: Dialler | None = None) -> None:
        self.folder = folder
        self.settings = settings
        self.library = Library(folder)
        self.api: str | None = None
        self.founded = False
        self._dialler = dialler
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
        sharing = keys.sharing(self._seed, self.node.membership.secret, self.settings.like)
        await self.library.reload(sharing)
        if self._shared is not self.library.shared:
            self._shared = self.library.shared
            self.node.peer.share(time.monotonic(), self.library.shared)
        if self.library.blocked != self.node.peer.blocked:
            self.node.block(self.library.blocked)
        self.node.wake()

    async def recommend(self, query: Query) -> dict[str, Any]:
        started, before = time.monotonic(), self._queries.last
        await self.reload()
        answer = await self._queries.run(self.node, query)
        last = self._queries.last
        if last and (not before or last["items"] != before["items"]):
            self._tasks.start(self._save({"last list": last}))
        self.site.counters.queries += 1
        self.site.counters.query_seconds += time.monotonic() - started
        return answer

    def status(self) -> dict[str, Any]:
        history, counters = self.library.history, self.site.counters
        return reports.swarm_status(self.node, self.settings.voters) | {
            "api": self.api,
            "version": __version__,
            "uptime": round(time.monotonic() - self._started, 1),
            "ratings": history.rated,
            "likes": int(history.liked.sum()),
            "shared": len(self.library.shared),
            "blocked": sorted(peer.hex() for peer in self.library.blocked),
            "exchanges": counters.exchanges.total(),
            "bytes_sent": counters.bytes_sent,
            "bytes_received": counters.bytes_received,
            "failures": dict(counters.failures),
            "refused": dict(counters.refused),
            "notices": self.site.notices.current(),
        }

    def invite(self) -> Invite:
        ours = self.node.membership
        return Invite(ours.secret, ours.swarm, tuple(reports.invite_addresses(self.node)))

    async def join(self, invite: str) -> None:
        chosen = membership.choose(Settings(join=[invite]), self.node.membership)
        await self.move(chosen)

    async def move(self, chosen: Membership) -> None:
        """Go to another swarm, or take in new seeds. The ratings stay."""
        async with self._moving:
            old = self.node.membership
            changes = snapshot.take(self.node.peer) | chosen.replacing(old)
            await self.library.save(changes)
            await self.node.stop()
            if not chosen.is_same_swarm(old):
                self._queries.last = None
            await self._make_node(chosen, self.node.transport.sealer.contact.serial, changes)
            await self._first_contact()
            self.start()
            await self._save({})

    async def _open(self) -> None:
        folder, settings, stack = self.folder, self.settings, self._stack
        self._started = time.monotonic()
        stack.enter_context(locked(folder))
        saved = await asyncio.to_thread(state.read, folder)
        remembered = Membership.remembered(saved)
        chosen = membership.choose(settings, remembered)
        self.founded = not chosen.seeds and not chosen.is_same_swarm(remembered)
        self._seed = keys.load_seed(folder)
        self._queries = Queries(self.library, settings, None)
        changes = chosen.replacing(remembered)

        self._listener, changes["listen"] = ports.open_port(
            settings.listen, DEFAULT_LISTEN, saved.get("listen"), "--listen"
        )
        stack.enter_context(self._listener)
        api_listener = None
        if settings.api != "off":
            api_listener, changes["api"] = ports.open_port(
                settings.api, DEFAULT_API, saved.get("api"), "--api"
            )
            stack.enter_context(api_listener)
        self.site = self._make_site()
        if not self._dialler:
            stack.push_async_callback(self.site.dialler.close)

        await self._make_node(chosen, saved.get("serial", 0), saved | changes)
        stack.push_async_callback(lambda: self.node.stop())
        await self._first_contact()
        if settings.join and chosen != remembered:
            self._refuse_wrong_seeds(chosen, remembered)
        self._queries.last = (saved | changes).get("last list")
        await self.library.save(changes | self._state())
        stack.push_async_callback(lambda: self._save({}))
        stack.push_async_callback(self._tasks.close)
        if api_listener:
            self.api = ports.origin(api_listener)
            await stack.enter_async_context(api.serving(self, api_listener, self.api))

    def _make_site(self) -> Site:
        settings = self.settings
        return Site(
            bound_address(self._listener),
            self._dialler or Dialler(),
            Address.parse(settings.advertise) if settings.advertise else None,
            settings.relay,
            limits.REQUESTS_A_SECOND / min(1, settings.round),
        )

    async def _make_node(self, chosen: Membership, serial: int, saved: dict[str, Any]) -> None:
        # The clock only helps a folder restored from a backup to outrun its own later records.
        sealer = Sealer(self._seed, chosen.secret, chosen.swarm, max(serial + 1, int(time.time())))
        pace = Pace(self.settings.round, self.settings.slowest_round)
        self.node = Node(chosen, sealer, self.site, pace)
        self._shared = None
        await self.reload()
        snapshot.restore(self.node.peer, time.monotonic(), saved)
        await self.node.transport.server.serve(self._listener.dup())
        if len(chosen.secret) < _SHORT_SECRET:
            _log.warning("The swarm's secret is short enough to guess. Use 20 random characters.")

    async def _first_contact(self) -> None:
        """Greet the seeds, and take the swarm's settings from them if we were given none."""
        with suppress(TimeoutError):
            await asyncio.wait_for(self.node.seeds.try_all(), _FIRST_CONTACT_SECONDS)
        if told := self.node.told_settings:
            await self.node.stop()
            chosen = replace(self.node.membership, swarm=told, confirmed=True)
            await self._make_node(chosen, self.node.transport.sealer.contact.serial, {})
            await self._first_contact()

    def _refuse_wrong_seeds(self, chosen: Membership, remembered: Membership | None) -> None:
        """A seed that is down may come up, but one that turns us away shows a mistake."""
        outcomes = self.node.seeds.outcomes
        known = remembered.seeds if remembered and chosen.is_same_swarm(remembered) else ()
        fresh = {seed: outcome for seed, outcome in outcomes.items() if seed not in known}
        if {"answered", "self"}.isdisjoint(fresh.values()):
            for seed, outcome in fresh.items():
                if outcome in ("refused", "invalid", "settings"):
                    raise PeerprofileError(f"Cannot join {seed}. {OUTCOMES[outcome]}")

    def start(self) -> None:
        self.node.start()
        self.node.tasks.start(self._keep_saving())
        if self.settings.mdns and self.site.listening.scope != "loopback":
            from peerprofile.net.mdns import discover  # zeroconf is large, and often unneeded

            secret, greet = self.node.membership.secret, self.node.seeds.greet
            self.node.tasks.start(discover(secret, self.site.listening, greet))
        if not self.node.membership.confirmed:
            self.node.tasks.start(self._await_settings(self.node))

    async def _await_settings(self, node: Node) -> None:
        """For a seed that came up after we did."""
        await node.settings_differ.wait()
        if node.told_settings:
            chosen = replace(node.membership, swarm=node.told_settings, confirmed=True)
            self._tasks.start(self.move(chosen))

    def _state(self) -> dict[str, Any]:
        node = self.node
        if node.peer.directory:
            node.membership = replace(node.membership, confirmed=True)
        return snapshot.take(node.peer) | {
            "swarm": node.membership.to_json(),
            "serial": node.transport.sealer.contact.serial,
            "invite addresses": [str(address) for address in self.invite().addresses],
            "last list": self._queries.last,
        }

    async def _save(self, values: dict[str, Any]) -> None:
        """A full disk is no reason to stop answering."""
        try:
            await self.library.save(values or self._state())
            self.site.notices.withdraw("store")
        except PeerprofileError as error:
            self.site.notices.post("store", str(error))

    async def _keep_saving(self) -> None:
        pause = float(_FIRST_SAVE_SECONDS)
        while True:
            # A founder's first company is worth saving soon, however late it comes.
            if not self.node.peer.directory and not self.node.peer.liveness.silent:
                pause = _FIRST_SAVE_SECONDS
                await self.node.in_company()
            await asyncio.sleep(pause)
            pause = min(2 * pause, _SAVE_SECONDS)
            await self._save({})
