"""Listening sockets, an HTTP server that strangers cannot fill up or hold open, and rate limits."""

import asyncio
import errno
import logging
import os
import socket
from collections import Counter
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any
from weakref import WeakSet

from aiohttp import web
from aiohttp.http import HttpProcessingError

from peerprofile import limits
from peerprofile.errors import PeerprofileError
from peerprofile.net.http import internals
from peerprofile.net.http.accept import Acceptor, start_accepting
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.lru import LruDict

_log = logging.getLogger("peerprofile")

# aiohttp would otherwise name its version, and Python's.
ANONYMOUS = {"Server": "-"}
_THEIR_MISTAKES = (HttpProcessingError, web.RequestPayloadError, ConnectionError)

Handler = Callable[[web.BaseRequest], Awaitable[web.StreamResponse]]


def bind(address: Address, flag: str) -> socket.socket:
    """An empty host listens on every interface, with IPv6 too where the machine has it."""
    try:
        if address.host in ("", "::") and socket.has_dualstack_ipv6():
            where = ("::", address.port)
            return socket.create_server(where, family=socket.AF_INET6, dualstack_ipv6=True)
        family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
        return socket.create_server(address, family=family)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "Unknown host"
        if error.errno == errno.EADDRINUSE:
            cause = f"Port {address.port} is already in use"
        raise PeerprofileError(
            f"Cannot listen on {address}. {cause}. Choose another with {flag} HOST:PORT; "
            "port 0 picks a free one."
        ) from None


def bound_address(listener: socket.socket) -> Address:
    return Address(*listener.getsockname()[:2])


def host_of(header: str) -> str:
    """A Host header without its port."""
    header = header.lower()
    return header[1:].partition("]")[0] if header.startswith("[") else header.partition(":")[0]


@dataclass(slots=True)
class _Connection:
    transport: asyncio.Transport
    deadline: float
    timer: asyncio.TimerHandle
    admitted: bool = False


def refusal() -> web.Response:
    response = web.Response(status=403, headers=ANONYMOUS)
    response.force_close()
    return response


class _QuietLog(logging.LoggerAdapter[logging.Logger]):
    """aiohttp logs a traceback for a broken request, which is the other end's mistake."""

    def exception(self, msg: object, *args: object, **kwargs: Any) -> None:
        error = kwargs.get("exc_info")
        # aiohttp trips over its own future if an answer ends just as a shutdown stops waiting.
        is_its_own = msg == "Unhandled exception" and isinstance(error, asyncio.InvalidStateError)
        if not isinstance(error, _THEIR_MISTAKES) and not is_its_own:
            super().exception(msg, *args, **kwargs)

    def debug(self, msg: object, *args: object, **kwargs: Any) -> None:
        pass


class _Handler(web.RequestHandler):
    """aiohttp would quote malformed HTTP back, under its own name and version."""

    refused: Counter[str]

    def handle_error(
        self,
        request: web.BaseRequest,
        status: int = 500,
        exc: BaseException | None = None,
        message: str | None = None,
    ) -> web.StreamResponse:
        if isinstance(exc, _THEIR_MISTAKES) and not request.writer.output_size:
            self.refused["malformed"] += 1
            return refusal()
        return super().handle_error(request, status, exc, message)


class HttpServer(web.Server):
    """An HTTP server on which every connection has a deadline, unless `admit` extends it."""

    def __init__(self, handler: Handler, refused: Counter[str], **options: Any) -> None:
        self._refused = refused
        defaults = {"lingering_time": 0, "max_headers": 64, "read_bufsize": limits.REQUEST_BYTES}
        options = defaults | options
        super().__init__(
            handler,
            logger=_QuietLog(_log),
            access_log=None,
            auto_decompress=False,
            **options,
        )
        internals.require(self, "_loop", "_kwargs")
        internals.require(web.Server, "connection_made", "connection_lost", "pre_shutdown")
        internals.require(web.RequestHandler, "handle_error")
        self._open: dict[web.RequestHandler, _Connection] = {}
        self._counted = WeakSet[web.RequestHandler]()
        self._listener: Acceptor | None = None
        self._closed = False

    def __call__(self) -> web.RequestHandler:
        handler = _Handler(self, loop=self._loop, **self._kwargs)
        handler.refused = self._refused
        return handler

    async def serve(self, listener: socket.socket) -> None:
        self._listener = await start_accepting(self, listener)

    async def close(self) -> None:
        self._closed = True
        if self._listener:
            self._listener.close()
        self.pre_shutdown()
        await self.shutdown(0.1)

    def admit(self, request: web.BaseRequest, seconds: float | None = None) -> None:
        """Keep the connection of a request that has proved itself, for this long."""
        if connection := self._open.get(request.protocol):
            seconds = limits.IDLE_SECONDS if seconds is None else seconds
            connection.admitted, connection.deadline = True, self._loop.time() + seconds

    def has_counted(self, request: web.BaseRequest) -> bool:
        """Whether we cut this request off ourselves, as slow or as one of too many."""
        return request.protocol in self._counted

    def connection_made(self, handler: web.RequestHandler, transport: asyncio.Transport) -> None:
        super().connection_made(handler, transport)
        if self._closed:  # accepted a moment too early, and must not keep a former swarm alive
            self._loop.call_soon(transport.abort)
            return
        if len(self._open) >= limits.CONNECTIONS:
            # A few newcomers are spared, or members' idle connections would lock them out.
            strangers = [h for h, connection in self._open.items() if not connection.admitted]
            if len(strangers) > limits.CONNECTIONS // 4:
                self._drop(strangers[0], "crowded")
            else:
                members = (h for h, connection in self._open.items() if connection.admitted)
                self._drop(min(members, key=lambda h: self._open[h].deadline), "crowded")
        timer = self._loop.call_later(limits.EXCHANGE_SECONDS, self._expire, handler)
        self._open[handler] = _Connection(transport, self._loop.time(), timer)

    def connection_lost(
        self, handler: web.RequestHandler, exc: BaseException | None = None
    ) -> None:
        super().connection_lost(handler, exc)
        if connection := self._open.pop(handler, None):
            connection.timer.cancel()

    def _expire(self, handler: web.RequestHandler) -> None:
        connection = self._open[handler]
        if (left := connection.deadline - self._loop.time()) > 0:
            wait = min(left + 0.01, limits.IDLE_SECONDS)
            connection.timer = self._loop.call_later(wait, self._expire, handler)
        else:
            self._drop(handler, "slow")

    def _drop(self, handler: web.RequestHandler, cause: str) -> None:
        connection = self._open.pop(handler)
        if not connection.admitted:
            self._refused[cause] += 1
            self._counted.add(handler)
        connection.timer.cancel()
        connection.transport.abort()


class RateLimiter:
    """Says how often each peer may ask, with a token bucket for each."""

    def __init__(self, a_second: float) -> None:
        self._a_second = a_second
        self._buckets = LruDict[tuple[float, float]]()

    def allow(self, now: float, peer: bytes, cost: float = 1) -> bool:
        tokens, then = self._buckets.get(peer) or (limits.REQUEST_BURST, now)
        tokens = min(limits.REQUEST_BURST, tokens + (now - then) * self._a_second)
        self._buckets[peer] = (tokens - cost if tokens >= cost else tokens, now)
        return tokens >= cost
