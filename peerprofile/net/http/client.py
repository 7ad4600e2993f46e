"""The HTTP client for peers, with aiohttp's trusting defaults turned off."""

import asyncio
import socket
from functools import lru_cache, partial
from typing import Any

import aiohttp
from aiohttp.abc import ResolveResult
from yarl import URL

from peerprofile import limits
from peerprofile.net.http import internals
from peerprofile.protocol.addresses import Address, scope

try:
    from aiohttp.client_proto import ResponseHandler
except ImportError:
    raise internals.missing("client_proto.ResponseHandler") from None

_UNSENT_HEADERS = ("Accept", "Accept-Encoding", "User-Agent", "Content-Type")


class ExchangeError(Exception):
    """No usable answer came. `cause` is one of a few words, by which failures are counted."""

    def __init__(self, cause: str, *, alive: bool = False) -> None:
        super().__init__(cause)
        self.cause = cause
        self.alive = alive  # whether the peer is there all the same, and so earns no strike


class _Resolver(aiohttp.ThreadedResolver):
    """A name is a peer's word too, and may stand for an address that we must not dial."""

    async def resolve(
        self, host: str, port: int = 0, family: socket.AddressFamily = socket.AF_INET
    ) -> list[ResolveResult]:
        allowed = {"loopback"} if scope(host) == "loopback" else {"private", "public"}
        records = await super().resolve(host, port, family)
        if usable := [record for record in records if scope(record["host"]) in allowed]:
            return usable
        raise OSError(f"{host} has no address that may be dialled")


class _OneAnswer(ResponseHandler):
    """aiohttp would queue, without end, answers that nobody asked for on an idle connection."""

    def feed_data(self, data: Any, size: int = 0) -> None:
        if not self._buffer:
            super().feed_data(data, size)
        elif self.transport:
            self.transport.abort()


class HttpClient:
    """Posts sealed bytes to an address. Peers in one process may share one, and its connections."""

    def __init__(self, *, keep_alive: bool = True) -> None:
        internals.require(ResponseHandler(asyncio.get_running_loop()), "_buffer", "feed_data")
        self._keep_alive = keep_alive
        self._kept = _session(keep_alive)
        self._fresh = _session(keep_alive=False)
        # `ws_connect` has no switch for redirects.
        self._sockets = aiohttp.ClientSession(
            connector=_connector(keep_alive=True),
            skip_auto_headers=_UNSENT_HEADERS,
            cookie_jar=aiohttp.DummyCookieJar(),
            auto_decompress=False,
            middlewares=(_no_redirects,),
        )

    async def close(self) -> None:
        for session in (self._sockets, self._kept, self._fresh):
            await session.close()

    async def drop_connections(self) -> None:
        stale, self._kept = self._kept, _session(self._keep_alive)
        await stale.close()

    async def post(self, address: Address, request: bytes, *, last_resort: bool = True) -> bytes:
        """The caller sets the deadline. An address that is not the last gets less to connect."""
        url, timeout = _url(address, "/peer"), _PATIENT if last_resort else _HURRIED
        try:
            try:
                return await _post(self._kept, url, request, timeout)
            except (aiohttp.ServerDisconnectedError, aiohttp.ClientOSError) as error:
                if isinstance(error, aiohttp.ClientConnectorError):
                    raise
                # A kept connection was closed just as we reused it. That is not a dead peer.
                # The others that we keep to it are likely as stale.
                return await _post(self._fresh, url, request, timeout)
        except aiohttp.ClientConnectorDNSError:
            raise ExchangeError("unresolved") from None
        except (aiohttp.ClientResponseError, aiohttp.ClientPayloadError):
            raise ExchangeError("invalid") from None
        except (aiohttp.ClientError, aiohttp.http.HttpProcessingError, OSError):
            raise ExchangeError("unreachable") from None

    async def open_socket(self, address: Address, proof: str) -> aiohttp.ClientWebSocketResponse:
        try:
            async with asyncio.timeout(limits.EXCHANGE_SECONDS):
                return await self._sockets.ws_connect(
                    _url(address, "/relay"),
                    headers={"Authorization": f"Sealed {proof}"},
                    heartbeat=limits.IDLE_SECONDS,
                    max_msg_size=limits.REQUEST_BYTES + 16,
                    timeout=aiohttp.ClientWSTimeout(ws_close=0.2),
                )
        except (aiohttp.ClientError, OSError):
            raise ExchangeError("unreachable") from None


def _connector(keep_alive: bool) -> aiohttp.TCPConnector:
    connector = aiohttp.TCPConnector(limit=0, resolver=_Resolver(), force_close=not keep_alive)
    internals.require(connector, "_factory")
    factory: Any = partial(_OneAnswer, loop=asyncio.get_running_loop())
    connector._factory = factory
    return connector


def _session(keep_alive: bool) -> aiohttp.ClientSession:
    return aiohttp.ClientSession(
        connector=_connector(keep_alive),
        timeout=aiohttp.ClientTimeout(),
        cookie_jar=aiohttp.DummyCookieJar(),
        auto_decompress=False,
        skip_auto_headers=_UNSENT_HEADERS,
    )


async def _post(
    session: aiohttp.ClientSession, url: URL, request: bytes, timeout: aiohttp.ClientTimeout
) -> bytes:
    async with session.post(url, data=request, allow_redirects=False, timeout=timeout) as response:
        if response.status != 200:
            raise ExchangeError("refused" if response.status == 403 else "invalid")
        size, headers = response.content_length, response.headers
        if size is None or "Content-Encoding" in headers or "Transfer-Encoding" in headers:
            raise ExchangeError("invalid")
        if size > limits.ANSWER_BYTES:
            raise ExchangeError("oversized")
        return await response.read()


_PATIENT = aiohttp.ClientTimeout()
_HURRIED = aiohttp.ClientTimeout(connect=limits.CONNECT_SECONDS)


async def _no_redirects(
    request: aiohttp.ClientRequest, handler: aiohttp.ClientHandlerType
) -> aiohttp.ClientResponse:
    response = await handler(request)
    if response.status != 101:
        response.close()
        raise ExchangeError("refused")
    return response


@lru_cache(maxsize=limits.RECENT_PEERS)
def _url(address: Address, path: str) -> URL:
    if not address.is_dialable:
        raise ExchangeError("forbidden")
    return URL(f"http://{address}{path}", encoded=True)
