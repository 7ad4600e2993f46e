"""One peer's place on the network in one swarm. It only joins the parts."""

from dataclasses import dataclass, field

from peerprofile import limits
from peerprofile.net.client import PeerClient
from peerprofile.net.envelopes import Sealer
from peerprofile.net.http.client import HttpClient
from peerprofile.net.nat.advertise import Advertiser
from peerprofile.net.nat.relay import Relay
from peerprofile.net.rates import RateLimiter
from peerprofile.net.routes import Routes
from peerprofile.net.server import PeerServer
from peerprofile.net.stats import Counters, Notices
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.codec import Codec


@dataclass(frozen=True)
class Site:
    """What stays the same when a daemon moves to another swarm."""

    listening: Address
    http_client: HttpClient
    advertise: Address | None = None
    relay: bool = True
    requests_a_second: float = limits.REQUESTS_A_SECOND
    counters: Counters = field(default_factory=Counters)
    notices: Notices = field(default_factory=Notices)


class Transport:
    def __init__(self, sealer: Sealer, site: Site) -> None:
        codec, counters, notices = Codec(sealer.swarm), site.counters, site.notices
        self.sealer = sealer
        self.http_client = site.http_client
        self.advertiser = Advertiser(sealer, site.listening, site.advertise)
        self.client = PeerClient(
            sealer, codec, self.advertiser, site.http_client, counters, notices
        )
        self.server = PeerServer(
            sealer, codec, RateLimiter(site.requests_a_second), counters, notices
        )
        self.relay = Relay(counters, limits.RELAYED_PEERS if site.relay else 0)
        self.server.forward = self.relay.forward
        self.http_server = Routes(self.server, self.relay, self.advertiser, counters.refused).server
