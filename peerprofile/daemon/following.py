"""The daemon's side of following sources: syncs on a schedule, and previews for the API.

`peerprofile.sources` is imported only where it is used, so a daemon that follows nothing never
loads it.
"""

import asyncio
import logging
import secrets
import threading
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from peerprofile.daemon.config.settings import Settings
from peerprofile.errors import PeerprofileError
from peerprofile.net.tasks import Tasks
from peerprofile.recommender.query import Query
from peerprofile.store import sources
from peerprofile.store.folder import Folder

if TYPE_CHECKING:
    from peerprofile.sources.following import Candidate

Value = TypeVar("Value")

_log = logging.getLogger("peerprofile")
# How often the folder is looked at, for a source that is due or that a command has added.
_GLANCE_SECONDS = 60.0
# As long as a Quick Connect code lasts.
_PREVIEW_SECONDS = 600.0
# Each holds all that its source gave.
_MOST_PREVIEWS = 4
_PICKS_SECONDS = 120.0


class _Preview(NamedTuple):
    candidate: "Candidate"
    expires: float
    in_use: asyncio.Lock


class Following:
    """Syncs each source in a thread of its own, so that a slow one holds up nothing else."""

    def __init__(
        self,
        folder: Folder,
        settings: Settings,
        tasks: Tasks,
        reload: Callable[[], Awaitable[None]],
        recommend: Callable[[Query], Awaitable[dict[str, Any]]],
    ) -> None:
        self._folder, self._settings, self._tasks = folder, settings, tasks
        self._reload, self._recommend = reload, recommend
        self._stop = threading.Event()
        self._syncing: dict[str, asyncio.Task[dict[str, Any]]] = {}
        self._previews: dict[str, _Preview] = {}
        # The failures whose result could not be written, as on a full disk.
        self._unrecorded: dict[str, sources.Result] = {}

    async def run(self) -> None:
        try:
            while True:
                for source in sources.readable(self._folder):
                    if self._is_due(source):
                        self._start(source.name)
                for id in [id for id, p in self._previews.items() if p.expires < time.time()]:
                    self._drop(id)
                await asyncio.sleep(min(_GLANCE_SECONDS, self._settings.sync_every / 4))
        except asyncio.CancelledError:
            self._stop.set()
            raise

    async def sync(self, name: str | None = None) -> list[dict[str, Any]]:
        if name is not None:
            sources.check_followed(self._folder, name)
        names = sources.names(self._folder) if name is None else [name]
        # One that is under way may have fetched before the change that the person is waiting for.
        if under_way := [self._syncing[name] for name in names if name in self._syncing]:
            await asyncio.wait(under_way)
        return list(await asyncio.shield(asyncio.gather(*map(self._start, names))))

    async def preview(
        self,
        service: str,
        address: str,
        *,
        private: bool | None = None,
        ca: str | None = None,
        **login: str | None,
    ) -> dict[str, Any]:
        from peerprofile.sources.base import Login
        from peerprofile.sources.following import Candidate

        def sign_in() -> Candidate:
            found = Candidate(
                self._folder, service, address, private=private, ca=ca, stop=self._stop
            )
            found.sign_in(Login(**login))
            return found

        candidate, id = await _in_thread(sign_in), secrets.token_urlsafe(12)
        self._previews[id] = _Preview(candidate, time.time() + _PREVIEW_SECONDS, asyncio.Lock())
        for oldest in list(self._previews)[:-_MOST_PREVIEWS]:
            self._drop(oldest)
        return await self.preview_again(id)

    async def preview_again(self, id: str) -> dict[str, Any]:
        """Quick Connect's code until it has been entered, and then the preview."""

        def look(candidate: "Candidate") -> dict[str, Any]:
            if candidate.is_ready():
                return candidate.preview(self._settings.like)
            return {"code": candidate.code, "summary": [candidate.instruction()]}

        async with self._held(id).in_use:
            candidate = self._held(id).candidate
            try:
                return {"preview": id} | await _in_thread(lambda: look(candidate))
            except PeerprofileError:
                self._drop(id)
                raise

    async def follow(self, id: str) -> dict[str, Any]:
        async with self._held(id).in_use:
            candidate, picks = self._held(id).candidate, self._picks()
            followed = await _in_thread(lambda: candidate.follow(picks))
            self._previews.pop(id, None)
        await self._reload()
        return followed

    async def follow_at_once(
        self, service: str, address: str, *, dry_run: bool = False, **options: Any
    ) -> dict[str, Any]:
        """For a program, which asks nobody. With `dry_run` it gives the preview instead."""
        preview = await self.preview(service, address, **options)
        if not (dry_run or preview["code"]):
            return await self.follow(preview["preview"])
        await self.cancel(preview["preview"])
        if preview["code"]:
            raise PeerprofileError("Give a user and a password. Quick Connect needs a preview.")
        return preview | {"preview": None}

    async def cancel(self, id: str) -> None:
        async with self._held(id).in_use:
            if preview := self._previews.pop(id, None):
                await _in_thread(preview.candidate.cancel)

    async def unfollow(self, name: str) -> None:
        from peerprofile.sources.following import unfollow

        await _in_thread(lambda: unfollow(self._folder, name))

    async def switch_playlist(self, on: bool, name: str | None = None) -> dict[str, Any]:
        from peerprofile.sources.playlist import switch_playlist

        name = (await _in_thread(lambda: switch_playlist(self._folder, name, on))).name
        return (await self.sync(name))[0] if on else sources.describe_one(self._folder, name)

    def _is_due(self, source: sources.Source) -> bool:
        from peerprofile.sources.schedule import is_due

        last = self._unrecorded.get(source.name) or sources.result_of(self._folder, source.name)
        return is_due(source, last, self._settings.sync_every, time.time())

    def _start(self, name: str) -> asyncio.Task[dict[str, Any]]:
        if name not in self._syncing:
            self._syncing[name] = self._tasks.start(self._sync(name))
        return self._syncing[name]

    async def _sync(self, name: str) -> dict[str, Any]:
        from peerprofile.sources.failures import Failure, SourceError
        from peerprofile.sources.sync import record_failure, sync

        folder, picks, started = self._folder, self._picks(), time.time()
        before = sources.result_of(folder, name).failure
        self._unrecorded[name] = sources.Result(tried=started)
        try:
            with suppress(PeerprofileError):  # It was unfollowed, or the disk is full.
                try:
                    await _in_thread(lambda: sync(folder, name, picks, self._stop))
                except PeerprofileError:
                    raise
                except Exception:
                    message = "A fault in peerprofile, which the log shows. Please report it."
                    _log.exception("A fault in peerprofile, syncing %s. Please report it.", name)
                    record_failure(folder, name, started, SourceError(Failure.FAULT, message))
                del self._unrecorded[name]
                await self._reload()
        finally:
            del self._syncing[name]
        described = sources.describe_one(folder, name)
        if described["failure"] not in (None, before):
            _log.warning("%s", sources.complaint(described))
        return described

    def _picks(self) -> Callable[[int], list[dict[str, Any]]]:
        """A function with which a sync's thread asks the daemon for recommendations."""
        loop = asyncio.get_running_loop()

        async def ask(n: int) -> list[dict[str, Any]]:
            return list((await self._recommend(Query(n, kind="film", available=True)))["items"])

        return lambda n: asyncio.run_coroutine_threadsafe(ask(n), loop).result(_PICKS_SECONDS)

    def _held(self, id: str) -> _Preview:
        if id not in self._previews:
            raise PeerprofileError("That preview is over. Start again.")
        return self._previews[id]

    def _drop(self, id: str) -> None:
        async def cancel(preview: _Preview) -> None:
            async with preview.in_use:
                await _in_thread(preview.candidate.cancel)

        if dropped := self._previews.pop(id, None):
            self._tasks.start(cancel(dropped))


def with_sources(status: dict[str, Any], folder: Folder) -> dict[str, Any]:
    """A daemon's status with its sources, and a notice for each that is failing."""
    described = sources.describe(folder)
    failing = [sources.complaint(each) for each in described if each["failure"]]
    return status | {"sources": described, "notices": [*status["notices"], *failing]}


async def _in_thread(work: Callable[[], Value]) -> Value:
    """Not in asyncio's pool: the daemon would wait there, when it stops, for a silent server."""
    result = Future[Value]()
    result.set_running_or_notify_cancel()

    def run() -> None:
        try:
            result.set_result(work())
        except BaseException as error:
            result.set_exception(error)

    threading.Thread(target=run, name="source", daemon=True).start()
    return await asyncio.wrap_future(result)
