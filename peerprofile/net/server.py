"""The server end of an exchange: who gets an answer, a greeting, a refusal or a bare 403."""

import base64
import logging
import math
import time
from collections.abc import Awaitable, Callable
from typing import NamedTuple

from aiohttp import web
from aiohttp.http import HttpProcessingError

from peerprofile import limits
from peerprofile.errors import PeerError
from peerprofile.net.client import version_notice
from peerprofile.net.envelopes import (
    Envelope,
    Fields,
    ReplayError,
    Sealer,
    StrangerError,
    VersionError,
)
from peerprofile.net.http.server import ANONYMOUS, HttpServer, RateLimiter, host_of, refusal
from peerprofile.net.nat.advertise import Advertiser
from peerprofile.net.nat.relay import Relay, RelayBusyError
from peerprofile.net.stats import Counters, Notices
from peerprofile.protocol.codec import Codec, UnknownKindError
from peerprofile.protocol.lru import LruDict
from peerprofile.protocol.messages import ANSWERS, Message
from peerprofile.protocol.records import PeerRecord

_log = logging.getLogger("peerprofile")

# Dialling back makes us send several requests, so it uses up this much of a peer's rate.
_DIAL_BACK_COST = 40
_UNWANTED_HEADERS = ("Content-Encoding", "Transfer-Encoding", "Upgrade")
# Requests remembered where no counter can show a replay: those that we relay or cannot read.
_UNCOUNTED_REQUESTS = 8192


class Handlers(NamedTuple):
    """What a server needs of the peer that it serves."""

    # Awaited before each request, so that the person's latest commands hold for it.
    catch_up: Callable[[], Awaitable[None]]
    is_blocked: Callable[[bytes], bool]
    answer: Callable[[PeerRecord, Message], Message]


class PeerServer:
    """Serves the two routes of the peer port: POST /peer, and the WebSocket at GET /relay."""

    def __init__(
        self,
        sealer: Sealer,
        advertiser: Advertiser,
        relay: Relay,
        rates: RateLimiter,
        counters: Counters,
        notices: Notices,
        handlers: Handlers,
        dial_back: Callable[[PeerRecord, Fields, bool], Awaitable[Fields]],
    ) -> None:
        self._sealer = sealer
        self._codec = Codec(sealer.swarm)
        self._advertiser = advertiser
        self._relay = relay
        self._rates = rates
        self._counters = counters
        self._notices = notices
        self._handlers = handlers
        self._dial_back = dial_back
        self._uncounted = LruDict[None](_UNCOUNTED_REQUESTS)
        self.http = HttpServer(self._route, counters.refused)

    async def respond(
        self, request: bytes, local: bool, member_at: Callable[[], str] = str
    ) -> bytes:
        """The sealed answer, or no bytes for a request that deserves none.

        `member_at` is called once the request is known to be a member's, and gives its host.
        """
        self._counters.bytes_received += len(request)
        await self._handlers.catch_up()
        try:
            answer = await self._respond(request, local, member_at)
        except VersionError as error:
            if self._is_replay(request):
                self._count("replayed")
                return b""
            self._count("version")
            self._notices.post("version", version_notice(error))
            answer = self._sealer.seal_greeting(request, "")
        except RelayBusyError:
            self._count("busy")
            answer = self._sealer.seal_greeting(request, member_at(), busy=True)
        except PeerError as error:
            self._count(_CAUSES.get(type(error), "invalid"))
            return b""
        self._counters.bytes_sent += len(answer)
        return answer

    def watch_for_twin(self, record: PeerRecord, *, firsthand: bool = True) -> None:
        if self._sealer.is_twin(record, firsthand=firsthand):
            self._notices.post(
                "twin",
                "Another peer has this peer's key, most likely from a copy of the data folder. "
                "Stop one of them, delete its `key` file and start it again.",
            )

    async def _route(self, request: web.BaseRequest) -> web.StreamResponse:
        route = (request.method, request.raw_path)
        if route == ("POST", "/peer"):
            return await self._exchange(request)
        if route == ("GET", "/relay"):
            return await self._attach(request)
        return self._forbid("stranger")

    async def _exchange(self, request: web.BaseRequest) -> web.StreamResponse:
        size, headers = request.content_length, request.headers
        if size is None or any(map(headers.__contains__, _UNWANTED_HEADERS)):
            return self._forbid("malformed")
        if size > limits.REQUEST_BYTES:
            return self._forbid("oversized")
        try:
            sealed = await request.content.read()  # under the connection's deadline
        except (ConnectionError, HttpProcessingError, web.RequestPayloadError):
            return refusal() if self.http.has_counted(request) else self._forbid("truncated")
        source = (request.remote or "").removeprefix("::ffff:")
        dialled = host_of(headers.get("Host", ""))

        def member_at() -> str:
            self.http.admit(request)
            return self._advertiser.dialled_by_member(source, dialled)

        local = self._advertiser.is_from_this_machine(source, dialled)
        answer = await self.respond(sealed, local, member_at)
        return web.Response(body=answer, headers=ANONYMOUS) if answer else refusal()

    async def _attach(self, request: web.BaseRequest) -> web.StreamResponse:
        try:
            proof = base64.b64decode(request.headers["Authorization"].removeprefix("Sealed "))
        except (KeyError, ValueError):
            return self._forbid("stranger")
        await self._handlers.catch_up()
        try:
            envelope = self._open(proof)
            message = self._sealer.open_message(envelope)
        except PeerError as error:
            return self._forbid(_CAUSES.get(type(error), "invalid"))
        peer = envelope.sender.id
        if not message or message.get("kind") != "attach":
            return self._forbid("invalid")
        # Through a peer that needs a relay itself, it would be reached no better than now.
        has_room = self._relay.has_room(peer) and not self._advertiser.relays
        if not self._rates.allow(time.monotonic(), peer) or not has_room:
            return self._forbid("busy")
        self.http.admit(request, math.inf)  # the socket has a deadline of its own
        try:
            return await self._relay.attach(request, peer)
        finally:
            self.http.admit(request, 0)

    async def _respond(self, request: bytes, local: bool, member_at: Callable[[], str]) -> bytes:
        envelope = self._open(request)
        ours = self._sealer.record.id
        if envelope.recipient != ours and envelope.recipient in self._relay.attached:
            if self._is_replay(request):
                raise ReplayError("a replayed request for a relayed peer")
            if relayed := self._relay.forward(envelope.recipient, request, local):
                member_at()
                return await relayed
        message = self._sealer.open_message(envelope)
        seen = member_at()
        if message is None or envelope.sender.id == ours:
            _log.debug("Greeted peer %s.", envelope.sender.id.hex()[:8])
            return self._sealer.seal_greeting(request, seen)
        reply = await self._reply(envelope.sender, message, local)
        return self._sealer.seal_answer(envelope, reply)

    async def _reply(self, sender: PeerRecord, fields: Fields, local: bool) -> Fields:
        dial_back = fields.get("kind") == "dialback"
        if not self._rates.allow(time.monotonic(), sender.id, _DIAL_BACK_COST if dial_back else 1):
            return self._turn_down(sender, "busy")
        if dial_back:
            reply = await self._dial_back(sender, fields, local)
        elif sender.loopback and not local:
            return self._turn_down(sender, "loopback")
        else:
            try:
                message = self._codec.decode(fields, local=local)
            except UnknownKindError as error:
                self._notices.post(
                    "newer peer",
                    f"Peer {sender.id.hex()[:8]} sent a message of {error}. "
                    "It may run a newer peerprofile: upgrade this one.",
                )
                return self._turn_down(sender, "unknown kind")
            except PeerError:
                return self._turn_down(sender, "invalid")
            if type(message) not in ANSWERS:
                return self._turn_down(sender, "invalid")
            reply = self._codec.encode(self._handlers.answer(sender, message))
        _log.debug("Got %s from peer %s: answered.", fields["kind"], sender.id.hex()[:8])
        return reply

    def _open(self, request: bytes) -> Envelope:
        envelope = self._sealer.open_envelope(request)
        if self._handlers.is_blocked(envelope.sender.id):
            raise _BlockedError
        self.watch_for_twin(envelope.sender, firsthand=False)
        return envelope

    def _is_replay(self, request: bytes) -> bool:
        """A request begins with its salt, which cannot be changed without breaking its seal."""
        seen = (salt := request[:16]) in self._uncounted
        self._uncounted[salt] = None
        return seen

    def _turn_down(self, member: PeerRecord, reason: str) -> Fields:
        self._count(reason, f"peer {member.id.hex()[:8]}")
        return {"kind": "refusal", "reason": reason}

    def _forbid(self, cause: str) -> web.Response:
        self._count(cause)
        return refusal()

    def _count(self, cause: str, sender: str = "an unproven sender") -> None:
        self._counters.refused[cause] += 1
        _log.debug("Refused a request from %s: %s.", sender, cause)


class _BlockedError(PeerError):
    pass


_CAUSES = {StrangerError: "stranger", ReplayError: "replayed", _BlockedError: "blocked"}
