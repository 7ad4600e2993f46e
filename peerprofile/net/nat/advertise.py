"""Where this peer can be dialled: the addresses that go into its record and its invites."""

import ipaddress
from collections.abc import Sequence
from typing import Literal

import ifaddr

from peerprofile import limits
from peerprofile.net.envelopes import Sealer
from peerprofile.protocol.addresses import Address, scope

Reachability = Literal["unknown", "direct", "relayed", "unreachable"]


class Advertiser:
    """Keeps the addresses in our record up to date.

    A wildcard is never advertised. Until another machine is involved, it stands for loopback.
    """

    def __init__(self, sealer: Sealer, listening: Address, advertise: Address | None) -> None:
        self._sealer = sealer
        self.listening = listening
        self._advertise = advertise
        self._outward = False
        self._seen: list[str] = []
        self.look_again()
        self.reached: Sequence[Address] | None = None  # by a member that dialled back
        self.relays: Sequence[Address] = ()
        self.publish()

    @property
    def reachability(self) -> Reachability:
        if self.relays:
            return "relayed"
        if self.reached is None:
            return "unknown"
        return "direct" if self.reached else "unreachable"

    def is_local(self, host: str) -> bool:
        return scope(host) == "loopback" or host in self._own_hosts

    def talking_to(self, host: str) -> None:
        if not self._outward and scope(host) != "loopback":
            self._outward = True
            self.publish()

    def seen_as(self, host: str) -> None:
        """Note the host that a member saw us come from. It is published once one has dialled it."""
        if scope(host) in ("private", "public") and host not in self._seen:
            self._seen = [host, *self._seen[:1]]

    def look_again(self) -> list[str]:
        """Read this machine's addresses afresh, since a laptop's change as it moves."""
        self._own_hosts, self._own_networks = own_hosts(), own_networks()
        return self._own_hosts

    def is_on_lan(self, address: Address) -> bool:
        try:
            ip = ipaddress.ip_address(address.host)
        except ValueError:
            return False
        return any(ip in network for network in self._own_networks)

    def candidates(self) -> list[Address]:
        """The addresses that are worth a member's dialling back."""
        if self._advertise or (self.listening.is_wildcard and not self._outward):
            return self._addresses()
        seen = [] if self.listening.scope == "loopback" else self._seen
        hints = [Address(host, self.listening.port) for host in seen]
        return list(dict.fromkeys(hints + self._addresses()))[: limits.ADDRESSES]

    def for_invite(self) -> list[Address]:
        addresses = self._addresses(outward=True)
        if not self._advertise:
            addresses = [a for a in self.reached or () if a.scope != "loopback"] + addresses
        return list(dict.fromkeys(addresses))[: limits.ADDRESSES]

    def publish(self) -> None:
        candidates = self.candidates()
        addresses = [a for a in self.reached or () if a in candidates] + self._addresses()
        addresses = [] if self.relays else list(dict.fromkeys(addresses))[: limits.ADDRESSES]
        current = self._sealer.record
        if (current.addresses, current.relays) != (tuple(addresses), tuple(self.relays)):
            self._sealer.publish(addresses, self.relays)

    def _addresses(self, *, outward: bool = False) -> list[Address]:
        if self._advertise:
            return [self._advertise]
        if not self.listening.is_wildcard:
            return [self.listening]
        hosts = self._own_hosts if outward or self._outward else []
        usable = [host for host in hosts if ":" not in host or ":" in self.listening.host]
        return [Address(host, self.listening.port) for host in usable or ["127.0.0.1"]]


def own_hosts() -> list[str]:
    """This machine's addresses that another machine might dial: IPv4 first, and bridges last."""
    found = [
        (adapter.name.startswith(("docker", "br-", "virbr", "veth")), ip.is_IPv6, host)
        for adapter in ifaddr.get_adapters()
        for ip in adapter.ips
        if scope(host := _host(ip)) in ("private", "public")
    ]
    return list(dict.fromkeys(host for *_, host in sorted(found)))


def own_networks() -> list[ipaddress.IPv4Network | ipaddress.IPv6Network]:
    """The networks that this machine reaches without a router."""
    return [
        ipaddress.ip_network((_host(ip), ip.network_prefix), strict=False)
        for adapter in ifaddr.get_adapters()
        for ip in adapter.ips
    ]


def _host(ip: ifaddr.IP) -> str:
    return ip.ip if isinstance(ip.ip, str) else ip.ip[0]
