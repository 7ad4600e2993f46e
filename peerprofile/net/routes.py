"""The two HTTP routes of the peer port. Whatever is not a member's request gets a bare 403."""

import base64
import math
from collections import Counter

from aiohttp import web
from aiohttp.http import HttpProcessingError

from peerprofile import limits
from peerprofile.net.http.server import ANONYMOUS, HttpServer, refusal
from peerprofile.net.nat.advertise import Advertiser
from peerprofile.net.nat.relay import Relay
from peerprofile.net.server import PeerServer

_UNWANTED_HEADERS = ("Content-Encoding", "Transfer-Encoding", "Upgrade")


class Routes:
    def __init__(
        self, answerer: PeerServer, relay: Relay, advertiser: Advertiser, refused: Counter[str]
    ) -> None:
        self._answerer = answerer
        self._relay = relay
        self._advertiser = advertiser
        self._refused = refused
        self.server = HttpServer(self._handle, refused)

    async def _handle(self, request: web.BaseRequest) -> web.StreamResponse:
        route = (request.method, request.raw_path)
        if route == ("POST", "/peer"):
            return await self._exchange(request)
        if route == ("GET", "/relay"):
            return await self._attach(request)
        return self._refuse("stranger")

    async def _exchange(self, request: web.BaseRequest) -> web.StreamResponse:
        size, headers = request.content_length, request.headers
        if size is None or any(map(headers.__contains__, _UNWANTED_HEADERS)):
            return self._refuse("malformed")
        if size > limits.REQUEST_BYTES:
            return self._refuse("oversized")
        try:
            sealed = await request.content.read()  # under the connection's deadline
        except (ConnectionError, HttpProcessingError, web.RequestPayloadError):
            return self._refuse(None if self.server.has_counted(request) else "truncated")
        host = (request.remote or "").removeprefix("::ffff:")

        def member_at() -> str:
            self.server.trust(request)
            self._advertiser.talking_to(host)
            return host

        local = self._advertiser.is_local(host)
        answer = await self._answerer.respond(sealed, local=local, member_at=member_at)
        return web.Response(body=answer, headers=ANONYMOUS) if answer else self._refuse()

    async def _attach(self, request: web.BaseRequest) -> web.StreamResponse:
        try:
            proof = base64.b64decode(request.headers["Authorization"].removeprefix("Sealed "))
        except (KeyError, ValueError):
            return self._refuse("stranger")
        if not (sender := self._answerer.admit(proof, "attach")):
            return self._refuse()
        if not self._relay.has_room(sender.id):
            return self._refuse("busy")
        self.server.trust(request, math.inf)  # the socket has a deadline of its own
        try:
            return await self._relay.attach(request, sender.id)
        finally:
            self.server.trust(request, 0)

    def _refuse(self, cause: str | None = None) -> web.Response:
        if cause:
            self._refused[cause] += 1
        return refusal()
