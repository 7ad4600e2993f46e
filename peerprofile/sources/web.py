"""The HTTP client of a sync. It bounds each reply, names each failure and guards credentials."""

import http.client
import json
import socket
import ssl
import threading
import time
from collections.abc import Mapping
from contextlib import closing, suppress
from email.message import Message
from email.utils import mktime_tz, parsedate_tz
from typing import Any, NamedTuple
from urllib.parse import SplitResult, parse_qsl, unquote, urlencode, urljoin, urlsplit

from peerprofile import __version__
from peerprofile.errors import PeerprofileError
from peerprofile.sources import addresses, limits
from peerprofile.sources.failures import Failure, SourceError

USER_AGENT = f"peerprofile/{__version__} (a personal recommender)"
_REDIRECTS = (301, 302, 303, 307, 308)
_DIAL_SECONDS = 15.0
_LONGEST_WAIT = 86_400.0


class Stopped(Exception):
    """Ends a sync whose daemon is stopping."""


class Reply(NamedTuple):
    """A whole reply."""

    status: int
    headers: Message
    body: bytes

    @property
    def is_html(self) -> bool:
        """By its content, since feeds are served under any type."""
        start = self.body[:1024].lower()
        return (b"<html" in start or b"<!doctype html" in start) and b"<rss" not in start


class Web:
    """Requests to one source, for one sync.

    A server that takes a login is never left for another host. A `feed` may move, and then goes
    without the query that the person gave, which is where Goodreads has its key.
    """

    def __init__(
        self, label: str, ca: str | None, *, feed: bool, stop: threading.Event | None = None
    ) -> None:
        self.stop = stop or threading.Event()
        self.reply_seconds = limits.REPLY_SECONDS
        self._label, self._ca, self._is_feed = label, ca, feed
        self._context: ssl.SSLContext | None = None
        self._requests = 0
        self._deadline = time.monotonic() + limits.FETCH_SECONDS

    def request(
        self,
        method: str,
        address: str,
        query: Mapping[str, Any] | None = None,
        *,
        secrets: Mapping[str, str] | None = None,
        headers: Mapping[str, str] | None = None,
        body: object = None,
    ) -> Reply:
        """`secrets` are parameters for this host alone. A status that `_check` passes is given."""
        secrets = secrets or {}
        url = urlsplit(address)._replace(query=urlencode({**secrets, **(query or {})}))
        sent = {"User-Agent": USER_AGENT, **(headers or {})}
        content = None if body is None else json.dumps(body).encode()
        if content:
            sent["Content-Type"] = "application/json"
        for _ in range(limits.REDIRECTS + 1):
            reply = self._exchange(method, url, sent, content)
            if reply.status not in _REDIRECTS:
                self._check(reply)
                return reply
            url = self._redirected(url, reply.headers.get("Location", ""), secrets)
        raise SourceError(Failure.ENDLESS, f"{self._label} redirects without end.")

    def _redirected(
        self, url: SplitResult, location: str, secrets: Mapping[str, str]
    ) -> SplitResult:
        try:
            target = addresses.parse(urljoin(url.geturl(), location))
        except (PeerprofileError, ValueError):
            raise SourceError(
                Failure.REDIRECTED, f"{self._label} redirects to an address that is not usable."
            ) from None
        if _is_same_server(url, target):
            return target
        if self._is_feed and (url.scheme, target.scheme) != ("https", "http"):
            # A server that has moved tends to repeat the whole query, and may wrap it in another.
            kept = [
                (name, value)
                for name, value in parse_qsl(target.query)
                if name not in secrets and not _holds_any(value, secrets)
            ]
            if not _holds_any(target.path, secrets):
                return target._replace(query=urlencode(kept))
        raise SourceError(
            Failure.REDIRECTED,
            f"{self._label} redirects to {target.scheme}://{target.netloc}, where nothing was "
            "sent. If it has moved there, follow it at that address.",
        )

    def _exchange(
        self, method: str, url: SplitResult, headers: Mapping[str, str], content: bytes | None
    ) -> Reply:
        if self.stop.is_set():
            raise Stopped
        self._requests += 1
        if self._requests > limits.REQUESTS or time.monotonic() > self._deadline:
            raise SourceError(Failure.ENDLESS, f"{self._label} sends pages without end.")
        late = threading.Event()
        try:
            with closing(self._dial(url)) as connection:
                # A timeout on the socket would let a byte a minute go on for ever.
                timer = threading.Timer(self.reply_seconds, _hang_up, (connection.sock, late))
                timer.daemon = True
                timer.start()
                try:
                    path = (url.path or "/") + (f"?{url.query}" if url.query else "")
                    connection.request(method, path, content, dict(headers))
                    with connection.getresponse() as response:
                        reply = Reply(response.status, response.headers, self._read(response))
                finally:
                    timer.cancel()
        except (OSError, ValueError, http.client.HTTPException) as error:
            if not late.is_set():
                raise self._broken(url, error) from None
        if late.is_set():
            raise SourceError(
                Failure.ENDLESS,
                f"{self._label} did not finish its reply in {self.reply_seconds:g} seconds.",
            )
        return reply

    def _dial(self, url: SplitResult) -> http.client.HTTPConnection:
        seconds = min(_DIAL_SECONDS, self.reply_seconds)
        connection = http.client.HTTPConnection(url.netloc, timeout=seconds)
        if url.scheme == "https":
            self._context = context = self._context or tls_context(self._ca)
            connection = http.client.HTTPSConnection(url.netloc, timeout=seconds, context=context)
        connection.connect()
        connection.sock.settimeout(2 * self.reply_seconds)
        return connection

    def _read(self, response: http.client.HTTPResponse) -> bytes:
        if (response.length or 0) <= limits.REPLY_BYTES:
            body = response.read(limits.REPLY_BYTES + 1)
            if response.length:
                raise http.client.IncompleteRead(b"")
            if len(body) <= limits.REPLY_BYTES:
                return body
        raise SourceError(
            Failure.HUGE, f"{self._label} sent a reply of over {limits.REPLY_BYTES:,} bytes."
        )

    def _broken(self, url: SplitResult, error: Exception) -> SourceError:
        where = f"{self._label} at {url.netloc}"
        if isinstance(error, ssl.SSLCertVerificationError):
            return SourceError(
                Failure.CERTIFICATE,
                f"The certificate of {where} is not trusted ({error.verify_message.rstrip('.')}). "
                "If it is your own, follow it with its CA's certificate: --ca FILE.",
            )
        if isinstance(error, ssl.SSLError):
            cause = "TLS failed, as it does where the address should begin http://"
        elif isinstance(error, socket.gaierror):
            cause = "the name does not resolve"
        elif isinstance(error, TimeoutError):
            cause = "it does not answer"
        else:
            cause = getattr(error, "strerror", None) or "its reply broke off"
        return SourceError(
            Failure.UNREACHABLE, f"Cannot reach {where}: {cause}. Check the address and network."
        )

    def _check(self, reply: Reply) -> None:
        """Raises the failures that mean the same at every service."""
        label, status = self._label, reply.status
        if status == 429:
            message = f"{label} answered 429: too many requests. Try again later."
            raise SourceError(Failure.RATE_LIMITED, message, _wait(reply.headers))
        is_challenge = reply.headers.get("cf-mitigated") == "challenge"
        if is_challenge or (self._is_feed and reply.is_html and status in (200, 202, 403)):
            raise SourceError(
                Failure.BOT_CHECK,
                f"{label} sent a web page and not its data, as a bot check does. "
                "Check the address, or try again in a few hours.",
            )
        if status == 503 and not self._is_feed:
            message = f"{label} is starting, or being maintained. Try again in a few minutes."
            raise SourceError(Failure.STARTING, message, _wait(reply.headers))
        if status >= 500:
            message = f"{label} answered with the error {status}. Try again later."
            raise SourceError(Failure.SERVER_ERROR, message, _wait(reply.headers))


def tls_context(ca: str | None) -> ssl.SSLContext:
    """Trusts the system's authorities, and a private one if it is given."""
    context = ssl.create_default_context()
    if ca is not None:
        try:
            context.load_verify_locations(cadata=ca)
        except (ssl.SSLError, ValueError, TypeError):
            raise PeerprofileError("The CA is not a certificate in PEM form.") from None
        # From 3.13 Python wants extensions that home-made certificates often lack.
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context


def _is_same_server(old: SplitResult, new: SplitResult) -> bool:
    """The same origin, or its step up from http to https on the usual ports."""
    ours, theirs = (
        (url.scheme, url.port or (443 if url.scheme == "https" else 80)) for url in (old, new)
    )
    is_upgrade = (ours, theirs) == (("http", 80), ("https", 443))
    return old.hostname == new.hostname and (ours == theirs or is_upgrade)


def _holds_any(text: str, secrets: Mapping[str, str]) -> bool:
    """A value as short as `1` is in many a text, and is no secret."""
    plain = unquote(text)
    return any(len(secret) > 3 and secret in plain for secret in secrets.values())


def _hang_up(connection: socket.socket, late: threading.Event) -> None:
    late.set()
    with suppress(OSError):
        # Beneath any TLS, whose state belongs to the thread that is reading.
        socket.socket.shutdown(connection, socket.SHUT_RDWR)


def _wait(headers: Message) -> float:
    asked = headers.get("Retry-After") or headers.get("X-RateLimit-Reset-In") or ""
    with suppress(ValueError, OverflowError):
        date = parsedate_tz(asked)
        seconds = mktime_tz(date) - time.time() if date else float(asked)
        return min(seconds, _LONGEST_WAIT) if seconds > 0 else 0
    return 0
