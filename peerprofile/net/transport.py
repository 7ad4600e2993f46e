"""One peer's place on the network in one swarm. It only joins the parts."""

from dataclasses import dataclass, field

from peerprofile import limits
from peerprofile.net.answering import Answerer
from peerprofile.net.asking import Asker
from peerprofile.net.counters import Counters, Notices
from peerprofile.net.dialling import Dialler
from peerprofile.net.envelopes import Sealer
from peerprofile.net.presence import Presence
from peerprofile.net.rates import Rates
from peerprofile.net.relay import Relay
from peerprofile.net.routes import Routes
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.codec import Codec


@dataclass(frozen=True)
class Site:
    """What stays the same when a daemon moves to another swarm."""

    listening: Address
    dialler: Dialler
    advertise: Address | None = None
    relay: bool = True
    requests_a_second: float = limits.REQUESTS_A_SECOND
    counters: Counters = field(default_factory=Counters)
    notices: Notices = field(default_factory=Notices)


class Transport:
    def __init__(self, sealer: Sealer, site: Site) -> None:
        codec, counters, notices = Codec(sealer.swarm), site.counters, site.notices
        self.sealer = sealer
        self.dialler = site.dialler
        self.presence = Presence(sealer, site.listening, site.advertise)
        self.asker = Asker(sealer, codec, self.presence, site.dialler, counters, notices)
        self.answerer = Answerer(sealer, codec, Rates(site.requests_a_second), counters, notices)
        self.relay = Relay(counters, limits.RELAYED_PEERS if site.relay else 0)
        self.answerer.forward = self.relay.forward
        self.server = Routes(self.answerer, self.relay, self.presence, counters.refused).server
