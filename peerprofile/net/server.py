"""The answering end of an exchange: who gets an answer, a greeting, a refusal or nothing."""

import time
from collections.abc import Awaitable, Callable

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
from peerprofile.net.rates import RateLimiter
from peerprofile.net.stats import Counters, Notices
from peerprofile.protocol.codec import Codec, UnknownKindError
from peerprofile.protocol.messages import ANSWERS, Message
from peerprofile.protocol.records import PeerRecord

# Dialling back makes us send several requests, so it uses up this much of a peer's rate.
_DIAL_BACK_COST = 40


class PeerServer:
    """Its owner sets the three hooks."""

    answer: Callable[[PeerRecord, Message], Message]
    dial_back: Callable[[PeerRecord, Fields, bool], Awaitable[Fields]]
    forward: Callable[[bytes, bytes, bool], Awaitable[bytes] | None]

    def __init__(
        self, sealer: Sealer, codec: Codec, rates: RateLimiter, counters: Counters, notices: Notices
    ) -> None:
        self._sealer = sealer
        self._codec = codec
        self._rates = rates
        self._counters = counters
        self._notices = notices
        self.blocked: frozenset[bytes] = frozenset()

    async def respond(
        self, request: bytes, *, local: bool, member_at: Callable[[], str] = str
    ) -> bytes:
        """The sealed answer, or no bytes for a request that deserves none.

        `member_at` is called once the request is known to be a member's, and gives its host.
        """
        self._counters.bytes_received += len(request)
        try:
            answer = await self._respond(request, local, member_at)
        except VersionError as error:
            self._counters.refused["version"] += 1
            self._notices.post("version", version_notice(error))
            answer = self._sealer.seal_greeting(request, "")
        except PeerError as error:
            self._count(error)
            return b""
        self._counters.bytes_sent += len(answer)
        return answer

    def admit(self, request: bytes, kind: str) -> PeerRecord | None:
        """The sender of a request of this kind, if it is genuine."""
        try:
            envelope = self._open(request)
            message = self._sealer.open_message(envelope)
        except PeerError as error:
            self._count(error)
            return None
        if not message or message.get("kind") != kind:
            self._refuse("invalid")
        elif not self._rates.allow(time.monotonic(), envelope.sender.id):
            self._refuse("busy")
        else:
            return envelope.sender
        return None

    async def _respond(self, request: bytes, local: bool, member_at: Callable[[], str]) -> bytes:
        envelope = self._open(request)
        ours = self._sealer.record.id
        if envelope.recipient != ours and (
            relayed := self.forward(envelope.recipient, request, local)
        ):
            member_at()
            return await relayed
        message = self._sealer.open_message(envelope)
        seen = member_at()
        if message is None or envelope.sender.id == ours:
            return self._sealer.seal_greeting(request, seen)
        return self._sealer.seal_answer(
            envelope, await self._reply(envelope.sender, message, local)
        )

    async def _reply(self, sender: PeerRecord, fields: Fields, local: bool) -> Fields:
        dial_back = fields.get("kind") == "dialback"
        if not self._rates.allow(time.monotonic(), sender.id, _DIAL_BACK_COST if dial_back else 1):
            return self._refuse("busy")
        if dial_back:
            return await self.dial_back(sender, fields, local)
        if sender.loopback and not local:
            return self._refuse("loopback")
        try:
            message = self._codec.decode(fields, local=local)
        except UnknownKindError as error:
            self._notices.post(
                "newer peer",
                f"Peer {sender.id.hex()[:8]} sent a message of {error}. "
                "It may run a newer peerprofile: upgrade this one.",
            )
            return self._refuse("unknown kind")
        except PeerError:
            return self._refuse("invalid")
        if type(message) not in ANSWERS:
            return self._refuse("invalid")
        return self._codec.encode(self.answer(sender, message))

    def _open(self, request: bytes) -> Envelope:
        envelope = self._sealer.open_envelope(request)
        if envelope.sender.id in self.blocked:
            raise _BlockedError
        self.watch_for_twin(envelope.sender, firsthand=False)
        return envelope

    def watch_for_twin(self, record: PeerRecord, *, firsthand: bool = True) -> None:
        if self._sealer.is_twin(record, firsthand=firsthand):
            self._notices.post(
                "twin",
                "Another peer has this peer's key, most likely from a copy of the data folder. "
                "Stop one of them, delete its `key` file and start it again.",
            )

    def _refuse(self, reason: str) -> Fields:
        self._counters.refused[reason] += 1
        return {"kind": "refusal", "reason": reason}

    def _count(self, error: PeerError) -> None:
        self._counters.refused[_CAUSES.get(type(error), "invalid")] += 1


class _BlockedError(PeerError):
    pass


_CAUSES = {StrangerError: "stranger", ReplayError: "replayed", _BlockedError: "blocked"}
