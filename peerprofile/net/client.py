"""The client end of an exchange: seal, dial, open, and say what went wrong."""

import asyncio
import logging
from collections.abc import Awaitable

from peerprofile import limits
from peerprofile.errors import PeerError
from peerprofile.net.envelopes import VERSION, Fields, Greeting, Sealer, VersionError
from peerprofile.net.http.client import ExchangeError, HttpClient
from peerprofile.net.interfaces import Reach, reach
from peerprofile.net.nat.advertise import Advertiser
from peerprofile.net.nat.relay import Relay, RelayBusyError
from peerprofile.net.stats import Counters, Notices
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.codec import Codec
from peerprofile.protocol.lru import LruDict
from peerprofile.protocol.messages import ANSWERS, Message, Request
from peerprofile.protocol.records import PeerRecord

_log = logging.getLogger("peerprofile")


class PeerClient:
    """Sends requests to other peers. Its methods raise ExchangeError if no usable answer comes."""

    def __init__(
        self,
        sealer: Sealer,
        advertiser: Advertiser,
        http_client: HttpClient,
        counters: Counters,
        notices: Notices,
        relay: Relay | None = None,
    ) -> None:
        self._sealer = sealer
        self._codec = Codec(sealer.swarm)
        self._advertiser = advertiser
        self._http_client = http_client
        self._counters = counters
        self._notices = notices
        self._relay = relay
        self._worked = LruDict[Address]()
        # By a housemate's outside address, the one on the LAN at which it answered.
        self._inside: dict[Address, Address] = {}

    def forget_routes(self) -> None:
        self._worked.clear()
        self._inside.clear()

    async def hello(self, address: Address) -> Greeting:
        try:
            async with asyncio.timeout(limits.EXCHANGE_SECONDS):
                greeting = await self._post(address, None, None)
        except TimeoutError:
            raise ExchangeError("timeout") from None
        assert isinstance(greeting, Greeting)  # with no recipient, nothing else opens
        return greeting

    async def exchange(self, request: Request) -> tuple[PeerRecord, Message]:
        """The answer, and the newest record of the peer that gave it."""
        record, address, fields = await self.call(request.to, self._codec.encode(request.message))
        try:
            # Any other address of this machine may be a relay, with a far peer behind it.
            answer = self._codec.decode(fields, local=address.scope == "loopback")
            if type(answer) is not ANSWERS[type(request.message)]:
                raise PeerError("an answer of the wrong kind")
        except PeerError:
            self._counters.failures["invalid"] += 1
            _log.debug("Dropped an invalid answer from peer %s.", record.id.hex()[:8])
            raise ExchangeError("invalid") from None
        return record, answer

    async def call(self, to: PeerRecord, message: Fields) -> tuple[PeerRecord, Address, Fields]:
        """An exchange of bare fields. It also gives the address that worked."""
        self._counters.exchanges[message["kind"]] += 1
        try:
            try:
                async with asyncio.timeout(limits.EXCHANGE_SECONDS):
                    to, address, answer = await self._try_addresses(to, message)
            except TimeoutError:
                self._worked.pop(to.id, None)
                raise ExchangeError("timeout") from None
            if answer.get("kind") == "refusal":
                raise self._refusal(to, message, answer.get("reason"))
        except ExchangeError as error:
            self._counters.failures[error.cause] += 1
            _log.debug("Sent %s to peer %s: %s.", message["kind"], to.id.hex()[:8], error.cause)
            raise
        _log.debug("Sent %s to peer %s: answered.", message["kind"], to.id.hex()[:8])
        return to, address, answer

    async def _try_addresses(
        self, to: PeerRecord, message: Fields
    ) -> tuple[PeerRecord, Address, Fields]:
        addresses = self._routes(to)
        failure = ExchangeError("unreachable")
        for address in addresses:
            try:
                answer = await self._post(address, to, message, address == addresses[-1])
                if isinstance(answer, Greeting):
                    to = self._renewed(to, address, answer)
                    answer = await self._post(address, to, message)
                if isinstance(answer, Greeting):
                    raise ExchangeError("greeted", alive=True)
            except ExchangeError as error:
                failure = failure if failure.alive or failure.cause == "unresolved" else error
                continue
            if len(addresses) > 1:
                self._remember(to, address)
            return to, address, answer
        raise failure

    def _routes(self, to: PeerRecord) -> tuple[Address, ...]:
        """The addresses to try for a peer, the likeliest first."""
        addresses = to.addresses
        if to.relays:
            # Many routers do not let the household dial its own outside address.
            relays = [self._inside[a] for a in to.relays if a in self._inside] + [*to.relays]
            near = [a for a in addresses if self._advertiser.is_on_lan(a)]
            addresses = tuple(dict.fromkeys((*near, *relays, *addresses)))
        if len(addresses) > 1 and (worked := self._worked.get(to.id)) in addresses:
            addresses = tuple(sorted(addresses, key=lambda address: address != worked))
        return addresses

    def _remember(self, to: PeerRecord, worked: Address) -> None:
        self._worked[to.id] = worked
        if worked in to.addresses[1:] and reach(worked.host) is Reach.PRIVATE:
            if len(self._inside) >= limits.RECENT_PEERS:
                self._inside.clear()
            self._inside[to.addresses[0]] = worked

    def _renewed(self, to: PeerRecord, address: Address, greeting: Greeting) -> PeerRecord:
        if greeting.busy and address not in to.addresses:
            raise ExchangeError("busy", alive=True)
        if greeting.record.id != to.id:
            raise ExchangeError("another peer")
        if greeting.swarm != self._sealer.swarm:
            raise ExchangeError("settings")
        if greeting.record.loopback and address.scope != "loopback":
            raise ExchangeError("forbidden")
        return greeting.record

    async def _post(
        self,
        address: Address,
        to: PeerRecord | None,
        message: Fields | None,
        last_resort: bool = True,
    ) -> Fields | Greeting:
        self._advertiser.talking_to(address.host)
        request = self._sealer.seal_request(to, message)
        if to and (forwarded := self._through_own_relay(address, to, request)):
            try:
                sealed = await forwarded
            except RelayBusyError:
                raise ExchangeError("busy", alive=True) from None
            if not sealed:
                raise ExchangeError("refused")
        else:
            sealed = await self._http_client.post(address, request, last_resort=last_resort)
        self._counters.bytes_sent += len(request)
        self._counters.bytes_received += len(sealed)
        try:
            answer = self._sealer.open_answer(to, request, sealed)
        except VersionError as error:
            self._notices.post("version", version_notice(error))
            raise ExchangeError("version") from None
        except PeerError:
            raise ExchangeError("invalid") from None
        if isinstance(answer, Greeting):
            self._advertiser.seen_as(answer.seen)
        return answer

    def _through_own_relay(
        self, address: Address, to: PeerRecord, request: bytes
    ) -> Awaitable[bytes] | None:
        """We may be the peer's relay ourselves, and unable to dial our own outside address."""
        if self._relay and address in to.relays and address in self._sealer.record.addresses:
            return self._relay.forward(to.id, request, True)
        return None

    def _refusal(self, to: PeerRecord, message: Fields, reason: object) -> ExchangeError:
        if reason == "unknown kind":
            self._notices.post(
                "older peer",
                f"Peer {to.id.hex()[:8]} does not know the message kind {message['kind']!r}. "
                "Its owner should upgrade peerprofile.",
            )
        known = reason in ("busy", "unknown kind", "loopback")
        return ExchangeError(str(reason) if known else "turned down", alive=True)


def version_notice(error: VersionError) -> str:
    return (
        f"A member speaks {error}, and this peer speaks version {VERSION}. "
        "Upgrade peerprofile on the older machine."
    )
