"""Accepting connections, in a way that also holds up on Windows.

Windows' event loop has two faults as a server. It ties a listening socket to itself for good, so
a second server on the same port, as after `join`, never hears a caller. And it closes the listener
when one caller resets its connection early. So there a thread accepts, and the loop serves. The
other loop that Windows offers is no way out, since it fails at 512 sockets.
"""

import asyncio
import errno
import selectors
import socket
import sys
import threading
from collections.abc import Callable
from typing import Protocol

ProtocolFactory = Callable[[], asyncio.Protocol]

_BACKLOG = 512
# How long to leave callers waiting when the system is out of sockets or memory.
_PAUSE_SECONDS = 1.0


class Acceptor(Protocol):
    """Owns a listening socket, and gives each connection to a new protocol object."""

    def close(self) -> None: ...


async def start_accepting(factory: ProtocolFactory, listener: socket.socket) -> Acceptor:
    if sys.platform == "win32":
        return ThreadAcceptor(factory, listener)
    return await asyncio.get_running_loop().create_server(factory, sock=listener, backlog=_BACKLOG)


class ThreadAcceptor:
    """Accepts in a thread of its own, so that the event loop never touches the listener."""

    def __init__(self, factory: ProtocolFactory, listener: socket.socket) -> None:
        self._factory, self._listener = factory, listener
        self._loop = asyncio.get_running_loop()
        self._closing = threading.Event()
        self._alarm, self._waker = socket.socketpair()
        # Without a bound, a flood would pile up here, ahead of the server's own limit.
        self._room = threading.Semaphore(_BACKLOG)
        self._adopting: set[asyncio.Task[None]] = set()
        listener.setblocking(False)
        listener.listen(_BACKLOG)
        self._thread = threading.Thread(target=self._accept, name="acceptor", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._room.release()
        self._waker.close()
        self._thread.join()
        self._alarm.close()
        self._listener.close()

    def _accept(self) -> None:
        with selectors.DefaultSelector() as selector:
            selector.register(self._listener, selectors.EVENT_READ)
            selector.register(self._alarm, selectors.EVENT_READ)
            while not self._closing.is_set():
                selector.select()
                try:
                    connection, _ = self._listener.accept()
                except OSError as error:
                    if not _caller_has_gone(error):
                        self._closing.wait(_PAUSE_SECONDS)
                    continue
                self._loop.call_soon_threadsafe(self._hand_over, connection)
                self._room.acquire()

    def _hand_over(self, connection: socket.socket) -> None:
        task = self._loop.create_task(self._adopt(connection))
        self._adopting.add(task)
        task.add_done_callback(self._adopting.discard)

    async def _adopt(self, connection: socket.socket) -> None:
        try:
            await self._loop.connect_accepted_socket(self._factory, connection)
        except OSError:
            connection.close()
        finally:
            self._room.release()


def _caller_has_gone(error: OSError) -> bool:
    return isinstance(error, BlockingIOError | ConnectionError) or error.errno == errno.ENOTCONN
