"""One peer's place on the network in one swarm. It only joins the parts."""

from dataclasses import dataclass, field
from functools import partial

from peerprofile import limits
from peerprofile.net.client import PeerClient
from peerprofile.net.envelopes import Sealer
from peerprofile.net.http.client import HttpClient
from peerprofile.net.http.server import RateLimiter
from peerprofile.net.mapping.mapper import PortMapper
from peerprofile.net.nat.advertise import Advertiser
from peerprofile.net.nat.dialback import dial_back
from peerprofile.net.nat.relay import Relay
from peerprofile.net.server import Handlers, PeerServer
from peerprofile.net.stats import Counters, Notices
from peerprofile.protocol.addresses import Address


@dataclass(frozen=True)
class Site:
    """A daemon's place on the network, which stays the same when it moves to another swarm."""

    listening: Address
    http_client: HttpClient
    advertise: Address | None = None
    relay: bool = True
    requests_a_second: float = limits.REQUESTS_A_SECOND
    mapper: PortMapper | None = None
    counters: Counters = field(default_factory=Counters)
    notices: Notices = field(default_factory=Notices)


class Transport:
    """The client, the server and the relay of one peer, over one key and one record."""

    def __init__(self, sealer: Sealer, site: Site, handlers: Handlers) -> None:
        counters, notices = site.counters, site.notices
        self.sealer = sealer
        self.http_client = site.http_client
        self.is_blocked = handlers.is_blocked
        self.mapper = site.mapper or PortMapper(site.listening)
        self.advertiser = Advertiser(sealer, site.listening, site.advertise, self.mapper.address)
        self.relay = Relay(counters, limits.RELAYED_PEERS if site.relay else 0)
        self.client = PeerClient(
            sealer, self.advertiser, site.http_client, counters, notices, self.relay
        )
        self.server = PeerServer(
            sealer,
            self.advertiser,
            self.relay,
            RateLimiter(site.requests_a_second),
            counters,
            notices,
            handlers,
            partial(dial_back, self.client),
        )

    async def drop_connections(self) -> None:
        """After a sleep or a move they look open, and each would take a timeout to prove dead."""
        self.relay.detach_all()
        self.client.forget_routes()
        self.mapper.refresh()
        await self.http_client.drop_connections()
