"""Relaying for peers that cannot be dialled, over a WebSocket that they keep open.

A sender posts to the relay's address as it would to the peer's own. The relay reads the
recipient off the envelope and passes the bytes on; it has no key for the message inside.
A frame is a 4-byte number, then for a request one byte that says whether it is local, then the
sealed bytes.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from itertools import count

from aiohttp import ClientWebSocketResponse, WSMsgType, web

from peerprofile import limits
from peerprofile.net.http.server import ANONYMOUS, RateLimiter, refusal
from peerprofile.net.stats import Counters
from peerprofile.net.tasks import Tasks


class RelayBusyError(Exception):
    """The relay has no room for another request to this peer just now."""


class _Attached:
    def __init__(self, socket: web.WebSocketResponse, request: web.BaseRequest) -> None:
        self.socket = socket
        self.waiting: dict[bytes, asyncio.Future[bytes]] = {}
        self._request = request

    def close(self) -> None:
        """The peer learns at once that it has lost a relay, and its askers that it is gone."""
        if self._request.transport:
            self._request.transport.abort()
        for waiting in self.waiting.values():
            if not waiting.done():
                waiting.set_result(b"")


class Relay:
    """Passes requests on to the peers that are attached to this one, and their answers back."""

    def __init__(self, counters: Counters, capacity: int) -> None:
        self._counters = counters
        self._capacity = capacity
        self._rates = RateLimiter(limits.RELAYED_A_SECOND)
        self._numbers = count()
        self.attached: dict[bytes, _Attached] = {}

    def has_room(self, peer: bytes) -> bool:
        return peer in self.attached or len(self.attached) < self._capacity

    async def attach(self, request: web.BaseRequest, peer: bytes) -> web.StreamResponse:
        socket = web.WebSocketResponse(
            timeout=0.2,
            receive_timeout=3 * limits.IDLE_SECONDS,  # the other end pings
            compress=False,
            max_msg_size=limits.ANSWER_BYTES + 16,
        )
        if not socket.can_prepare(request):
            return refusal()
        socket.headers.update(ANONYMOUS)
        await socket.prepare(request)
        self.detach(peer)
        attached = self.attached[peer] = _Attached(socket, request)
        try:
            with suppress(TimeoutError, ConnectionError):
                async for frame in socket:
                    if frame.type is not WSMsgType.BINARY:
                        break
                    if (waiting := attached.waiting.get(frame.data[:4])) and not waiting.done():
                        waiting.set_result(frame.data[4:])
        finally:
            if self.attached.get(peer) is attached:
                self.detach(peer)
        return socket

    def detach(self, peer: bytes) -> None:
        if attached := self.attached.pop(peer, None):
            attached.close()

    def detach_all(self) -> None:
        for peer in list(self.attached):
            self.detach(peer)

    def forward(self, peer: bytes, request: bytes, local: bool) -> Awaitable[bytes] | None:
        """The peer's answer, which is empty if none came. None unless the peer is attached."""
        attached = self.attached.get(peer)
        return self._forward(peer, attached, request, local) if attached else None

    async def _forward(
        self, peer: bytes, attached: _Attached, request: bytes, local: bool
    ) -> bytes:
        crowded = len(attached.waiting) >= limits.EXCHANGES_AT_ONCE
        if crowded or not self._rates.allow(time.monotonic(), peer):
            raise RelayBusyError
        self._counters.relayed += 1
        number = (next(self._numbers) % 2**32).to_bytes(4, "big")
        attached.waiting[number] = asyncio.get_running_loop().create_future()
        try:
            async with asyncio.timeout(limits.EXCHANGE_SECONDS):
                await attached.socket.send_bytes(number + bytes([local]) + request)
                return await attached.waiting[number]
        except (TimeoutError, ConnectionError):
            return b""
        finally:
            del attached.waiting[number]


async def answer_through(
    socket: ClientWebSocketResponse, respond: Callable[[bytes, bool], Awaitable[bytes]], local: bool
) -> None:
    """Answer what a relay passes on, until it closes. `local` says that it is on this machine."""

    async def answer_frame(frame: bytes) -> None:
        answer = await respond(frame[5:], local and frame[4:5] == b"\1")
        with suppress(ConnectionError):
            await socket.send_bytes(frame[:4] + answer)

    tasks = Tasks()
    try:
        async for frame in socket:
            if frame.type is not WSMsgType.BINARY:
                break
            if len(tasks) < limits.EXCHANGES_AT_ONCE:
                tasks.start(answer_frame(frame.data))
    finally:
        await tasks.close()
        await socket.close()
