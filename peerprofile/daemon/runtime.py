"""What a daemon needs of its process: an event loop, open files, signals and a log."""

import asyncio
import gc
import json
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Coroutine
from contextlib import suppress
from typing import Any, NoReturn, TypeVar

from peerprofile.system import raise_file_limit as raise_file_limit
from peerprofile.system import stop_signals

Result = TypeVar("Result")

_OBJECTS_BETWEEN_SWEEPS = 20_000
# Stopping takes no longer, even if an import or a stuck disk holds a thread. The store's
# journal makes that safe.
STOPPING_SECONDS = 1.7
# The same fault is logged once in this long, however often a peer sets it off.
_REPEAT_SECONDS = 900


def run(main: Coroutine[Any, Any, Result]) -> Result:
    # At Python's default, a poll's own short-lived objects set off a quarter of its CPU in sweeps.
    gc.set_threshold(_OBJECTS_BETWEEN_SWEEPS)
    with asyncio.Runner(loop_factory=_new_loop) as runner:
        runner.get_loop().set_exception_handler(_unless_hung_up)
        return runner.run(main)


def _new_loop() -> asyncio.AbstractEventLoop:
    if sys.platform != "win32":
        with suppress(ImportError):
            import uvloop

            return uvloop.new_event_loop()
    return asyncio.new_event_loop()


def _unless_hung_up(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """Windows' loop reports a fault when it closes a connection that the other end has reset."""
    is_closing = "_call_connection_lost" in context["message"]
    if not (is_closing and isinstance(context.get("exception"), OSError)):
        loop.default_exception_handler(context)


def exit_when_signalled() -> None:
    """For the slow imports at start-up, when there is nothing to save yet."""
    _on_signals(lambda *_: os._exit(0))


async def until_signalled(work: Coroutine[Any, Any, None]) -> None:
    """Cancel the work at the first signal to stop, and let it clean up."""
    task, loop = asyncio.create_task(work), asyncio.get_running_loop()

    def stop() -> None:
        if not task.cancelling():
            task.cancel()
            last_resort = threading.Timer(STOPPING_SECONDS, os._exit, [0])
            last_resort.daemon = True
            last_resort.start()

    # Not the loop's own handlers: closing the loop, or Python, puts the deadly default back, and
    # an impatient second signal would then turn a clean stop into a failure.
    _on_signals(lambda *_: loop.call_soon_threadsafe(stop))
    try:
        with suppress(asyncio.CancelledError):
            await task
    finally:
        _on_signals(signal.SIG_IGN)


def exit_now() -> NoReturn:
    """Unloading Python costs more than stopping did, and the last resort cannot cut it short."""
    with suppress(OSError):
        sys.stdout.flush()
    logging.shutdown()
    os._exit(0)


def _on_signals(handler: Callable[..., object] | signal.Handlers) -> None:
    for number in stop_signals():
        signal.signal(number, handler)


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        when = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(record.created))
        line = {"time": when, "level": record.levelname.lower(), "message": record.getMessage()}
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        return json.dumps(line)


class _FaultsOnce(logging.Filter):
    def __init__(self) -> None:
        self._logged: dict[tuple[str, object], float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if not record.exc_info:
            return True
        fault, now = (record.pathname, record.exc_info[0]), time.monotonic()
        if fresh := fault not in self._logged or now - self._logged[fault] > _REPEAT_SECONDS:
            self._logged[fault] = now
        return fresh


def start_log(form: str, level: str) -> None:
    handler = logging.StreamHandler()
    plain = logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S")
    handler.setFormatter(_JsonLines() if form == "json" else plain)
    handler.addFilter(_FaultsOnce())
    logging.basicConfig(handlers=[handler], level=logging.ERROR)
    logging.getLogger("peerprofile").setLevel(level.upper())
