"""An owner for background tasks."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any

_log = logging.getLogger("peerprofile")

_FAULT = "A fault in peerprofile. Please report it."
# Seconds before work that failed is started again. The pause doubles with each failure.
FIRST_RESTART_SECONDS = 0.5
_LONGEST_RESTART_SECONDS = 60


class Tasks:
    """Starts tasks, logs their faults, and cancels them together.

    Unlike asyncio's TaskGroup, it outlives the call that made it and never cancels its host.
    """

    def __init__(self) -> None:
        self._running: set[asyncio.Task[Any]] = set()

    def __len__(self) -> int:
        return len(self._running)

    def start(self, work: Coroutine[Any, Any, Any]) -> asyncio.Task[Any]:
        task = asyncio.create_task(work)
        self._running.add(task)
        task.add_done_callback(self._ended)
        return task

    def supervise(self, work: Callable[[], Awaitable[None]]) -> asyncio.Task[None]:
        """Run work that the peer cannot do without, and start it again whenever it fails."""
        return self.start(_restarting(work))

    async def close(self) -> None:
        while self._running:
            for task in self._running:
                task.cancel()
            await asyncio.wait(self._running)

    def _ended(self, task: asyncio.Task[Any]) -> None:
        self._running.discard(task)
        if not task.cancelled() and task.exception():
            _log.error(_FAULT, exc_info=task.exception())


async def _restarting(work: Callable[[], Awaitable[None]]) -> None:
    task, pause = asyncio.current_task(), FIRST_RESTART_SECONDS
    while True:
        try:
            return await work()
        except (Exception, asyncio.CancelledError):
            # A cancellation that nobody asked for leaked out of something that the work awaited.
            if task and task.cancelling():
                raise
            _log.exception(_FAULT)
        await asyncio.sleep(pause)
        pause = min(2 * pause, _LONGEST_RESTART_SECONDS)


async def in_thread(work: Callable[..., object], *arguments: object) -> None:
    """Run blocking work to its end, even if we are cancelled: a thread cannot be.

    So a lock that is held around this call is held for as long as the work goes on.
    """
    running = asyncio.create_task(asyncio.to_thread(work, *arguments))
    try:
        await asyncio.shield(running)
    except asyncio.CancelledError:
        await asyncio.gather(running, return_exceptions=True)
        raise
