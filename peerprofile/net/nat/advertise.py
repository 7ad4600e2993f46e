"""Where this peer can be dialled: the addresses that go into its record and its invites."""

import ipaddress
from collections.abc import Callable, Sequence
from typing import Literal

from peerprofile import limits
from peerprofile.net.envelopes import Sealer
from peerprofile.net.interfaces import Reach, own_interfaces, reach
from peerprofile.protocol.addresses import Address, scope

Reachability = Literal["unknown", "direct", "relayed", "unreachable"]


class Advertiser:
    """Keeps the addresses in our record up to date.

    A wildcard is never advertised. Until another machine is involved, it stands for loopback.
    `mapped` gives the address at which the router has opened a port for us, if it has.
    """

    def __init__(
        self,
        sealer: Sealer,
        listening: Address,
        advertise: Address | None,
        mapped: Callable[[], Address | None] = lambda: None,
    ) -> None:
        self._sealer = sealer
        self.listening = listening
        self.advertise = advertise
        self._mapped = mapped
        self._outward = False
        # Whether other machines' connections may arrive from this machine's own addresses, as
        # they do through `ssh -R`. An advertised address may lead to such a forwarder.
        self._forwarded = advertise is not None and advertise.scope != "loopback"
        self.seen: list[str] = []  # the hosts that members saw us come from, the latest first
        self.reached: Sequence[Address] | None = None  # by members that dialled back
        self.shut_out = False  # whether those outside our own network reached none of them
        self.relays: Sequence[Address] = ()
        self._home: str | None = None  # our main address when all that was learnt
        self.look_again()
        self.publish()

    @property
    def reachability(self) -> Reachability:
        if self.relays:
            return "relayed"
        if self.reached is None:
            return "unknown"
        return "direct" if self.reached and not self.shut_out else "unreachable"

    @property
    def claimed(self) -> Address | None:
        """The outside address that the person or the router gave us. It needs no dial-back."""
        return self.advertise or self._mapped()

    def is_local(self, host: str) -> bool:
        return scope(host) == "loopback" or host in self.own_hosts

    def is_from_this_machine(self, source: str, dialled: str) -> bool:
        """Whether a request is, by where it came from and the host that its sender dialled."""
        return not self._forwarded and self.is_local(source) and self.is_local(dialled)

    def dialled_by_member(self, source: str, dialled: str) -> str:
        """Note a member's request. Gives the host that it came from, unless that is hidden."""
        self.talking_to(source)
        if self.is_local(source) and not self.is_local(dialled):
            # The next sender could lie about what it dialled, so one such request settles it.
            self._forwarded = True
            self.talking_to(dialled)
            return ""
        return source

    def talking_to(self, host: str) -> None:
        if not self._outward and scope(host) != "loopback":
            self._outward = True
            self.publish()

    def seen_as(self, host: str) -> None:
        """Note the host that a member saw us come from. It is published once one has dialled it."""
        if scope(host) in ("private", "public") and host not in self.seen + self.own_hosts:
            self.seen = [host, *self.seen[:1]]

    def look_again(self) -> None:
        """Read this machine's addresses afresh. What members saw on another network is dropped."""
        self._interfaces = own_interfaces()
        self.own_hosts = list(dict.fromkeys(interface.host for interface in self._interfaces))
        if self.own_hosts:  # a machine that is offline may well come back where it was
            if self._home and self._home not in self.own_hosts:
                self.seen, self.reached, self.shut_out = [], None, False
            self._home = self.own_hosts[0]

    def is_on_lan(self, address: Address) -> bool:
        try:
            ip = ipaddress.ip_address(address.host)
        except ValueError:
            return False
        return any(ip in interface.network for interface in self._interfaces)

    def candidates(self) -> list[Address]:
        """The addresses that are worth a member's dialling back."""
        hidden = self.listening.scope == "loopback"
        if self.advertise or hidden or (self.listening.is_wildcard and not self._outward):
            return _first_few(self.claimed, *self._own())
        hints = [Address(host, self.listening.port) for host in self.seen]
        return _first_few(self.claimed, *hints, *self._own())

    def confirmed(self) -> list[Address]:
        """The addresses that members reached and that we still have, the widest first."""
        still_ours = [a for a in self.candidates() if a in (self.reached or ())]
        return sorted(still_ours, key=lambda address: -reach(address.host))

    def for_invite(self) -> list[Address]:
        reached = [a for a in self.confirmed() if a.scope != "loopback"]
        return _first_few(self.claimed, *reached, *self._own(outward=True))

    def publish(self) -> None:
        if self.relays:
            # Our neighbours need no relay. Each further address would cost the others a timeout.
            addresses = [a for a in self.confirmed() if a.scope != "loopback"][:1]
        else:
            addresses = _first_few(self.claimed, *self.confirmed(), *self._own())
        current = self._sealer.record
        if (current.addresses, current.relays) != (tuple(addresses), tuple(self.relays)):
            self._sealer.publish(addresses, self.relays)

    def _own(self, *, outward: bool = False) -> list[Address]:
        """Where the listener itself can be dialled."""
        hosts = [self.listening.host]
        if self.listening.is_wildcard:
            hosts = self.own_hosts if outward or self._outward or self.claimed else []
            hosts = [host for host in hosts if ":" not in host or ":" in self.listening.host]
        if self.advertise:
            # Many routers do not let the household dial its own outside address.
            outside = reach(self.advertise.host) > Reach.PRIVATE
            hosts = [host for host in hosts if outside and reach(host) is Reach.PRIVATE][:1]
        elif not hosts:
            hosts = ["127.0.0.1"]
        return [Address(host, self.listening.port) for host in hosts]


def _first_few(*addresses: Address | None) -> list[Address]:
    return list(dict.fromkeys(filter(None, addresses)))[: limits.ADDRESSES]
