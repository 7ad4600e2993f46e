"""Requests to one source of posters, within caps on hosts, size, time and rate."""

import asyncio
import os
import ssl
import time
from collections import deque
from collections.abc import Callable, Mapping

import aiohttp
from yarl import URL

from peerprofile import __version__
from peerprofile.posters.sources import Source

MOST_BYTES = 2**20
SECONDS = 15.0
_REDIRECTS = 3
# How long a source that failed is left alone, unless it names a time, and the longest it may name.
_PAUSE_SECONDS = 60
_LONGEST_PAUSE = 3600


class Trouble(Exception):
    """The source cannot be used for a while. The message has no URL, which may hold a key."""

    def __init__(self, message: str, seconds: float = _PAUSE_SECONDS) -> None:
        super().__init__(message)
        self.seconds = seconds


class Connection:
    """Asks one source. `is_on` is checked before each request, since one can wait for minutes."""

    def __init__(self, source: Source, is_on: Callable[[], bool]) -> None:
        self._source, self._is_on = source, is_on
        self._sent: deque[float] = deque(maxlen=source.rate[0])
        self._turn = asyncio.Lock()
        self._session = aiohttp.ClientSession(
            headers={"User-Agent": f"peerprofile/{__version__}", "Accept-Encoding": "identity"},
            timeout=aiohttp.ClientTimeout(SECONDS),
            cookie_jar=aiohttp.DummyCookieJar(),
            auto_decompress=False,
            # A proxy is for the internet, and must not be sent the token of a server at home.
            trust_env=bool(source.hosts),
        )

    async def close(self) -> None:
        await self._session.close()

    async def get(
        self, url: URL, headers: Mapping[str, str] | None = None, tls: ssl.SSLContext | None = None
    ) -> bytes:
        """The body. It is empty if there is none, it is too large, or it lies on another host."""
        label = self._source.label
        await self._wait_turn()
        try:
            for _ in range(1 + _REDIRECTS):
                async with self._session.get(
                    self._route(url), headers=headers, ssl=tls or True, allow_redirects=False
                ) as reply:
                    if reply.status == 200:
                        return await _body(reply)
                    self._check(reply)
                    if not (300 <= reply.status < 400 and "Location" in reply.headers):
                        break
                    url, headers = url.join(URL(reply.headers["Location"])), None
                if not self._is_its_own(url):
                    break
        except TimeoutError:
            raise Trouble(f"{label} did not answer in {SECONDS:g} seconds.") from None
        except (aiohttp.ClientError, OSError):
            raise Trouble(f"{label} cannot be reached.") from None
        except ValueError:  # a redirect to what is no URL
            pass
        return b""

    async def _wait_turn(self) -> None:
        async with self._turn:
            if len(self._sent) == self._sent.maxlen:
                await asyncio.sleep(self._sent[0] + self._source.rate[1] - time.monotonic())
            self._sent.append(time.monotonic())
        if not self._is_on():
            raise Trouble("It was turned off.", 0)

    def _is_its_own(self, url: URL) -> bool:
        is_listed = any(f".{url.raw_host}".endswith(f".{host}") for host in self._source.hosts)
        return is_listed and url.scheme == "https" and url.port == 443

    def _route(self, url: URL) -> URL:
        """A mirror has each of a company's hosts as a folder."""
        if not (self._source.hosts and (mirror := os.environ.get("PEERPROFILE_POSTER_MIRROR"))):
            return url
        return URL(f"{mirror.rstrip('/')}/{url.raw_host}{url.raw_path_qs}", encoded=True)

    def _check(self, reply: aiohttp.ClientResponse) -> None:
        label = self._source.label
        if reply.status == 401:
            raise Trouble(f"{label} refused the {'key' if self._source.needs_key else 'login'}.")
        # Open Library answers 403 to whoever asks too often.
        if reply.status in (403, 429):
            named = reply.headers.get("Retry-After", "")[:9]
            seconds = min(int(named), _LONGEST_PAUSE) if named.isdecimal() else 5 * _PAUSE_SECONDS
            raise Trouble(f"{label} refuses requests for now.", max(1, seconds))
        if reply.status >= 500:
            raise Trouble(f"{label} answered with error {reply.status}.")


async def _body(reply: aiohttp.ClientResponse) -> bytes:
    body = bytearray()
    async for piece in reply.content.iter_any():
        body += piece
        if len(body) > MOST_BYTES:
            return b""
    return bytes(body)
