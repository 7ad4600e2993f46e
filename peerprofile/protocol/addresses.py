"""HOST:PORT, and which hosts may be dialled."""

import ipaddress
import re
from functools import lru_cache
from typing import Literal, NamedTuple, Self

Scope = Literal["forbidden", "loopback", "private", "public", "name"]

# Cloud metadata services that lie outside the link-local ranges.
_METADATA = {
    *("100.100.100.200", "168.63.129.16", "192.0.0.192", "fd00:ec2::254", "fd00:ec2::23"),
    *("fd20:ce::254", "fd00:c1::a9fe:a9fe", "fd00:a9fe:a9fe::1", "fd00:42::42"),
}
_NAT64 = ipaddress.IPv6Network("64:ff9b::/96")
# A name's last label starts with a letter: resolvers read `2130706433` or `0x7f.1` as numbers.
_NAME = re.compile(r"(?:[a-z0-9_][a-z0-9_-]{0,62}\.)*[a-z][a-z0-9_-]{0,62}\.?")


class Address(NamedTuple):
    """A host and a port, in a normal form."""

    host: str
    port: int

    @classmethod
    def parse(cls, text: str) -> Self:
        """Raises ValueError. An empty host stands for every interface."""
        found = re.fullmatch(r"(?:\[([0-9a-f:.]+)\]|([^:\[\]]{0,253})):([0-9]{1,5})", text.lower())
        if not found or int(found[3]) > 65535:
            raise ValueError(f"{text!r} is not HOST:PORT, such as 192.0.2.1:7700 or [::1]:7700")
        host = found[1] or found[2]
        if host and not _NAME.fullmatch(host):
            try:
                host = str(ipaddress.ip_address(host))
            except ValueError:
                raise ValueError(f"{host!r} is neither a host name nor an IP address") from None
        return cls(host, int(found[3]))

    @property
    def scope(self) -> Scope:
        return scope(self.host)

    @property
    def is_wildcard(self) -> bool:
        return self.host in ("", "0.0.0.0", "::")

    @property
    def is_dialable(self) -> bool:
        return self.port > 0 and self.scope != "forbidden"

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


@lru_cache(maxsize=1024)
def scope(host: str) -> Scope:
    """How far a host's address reaches. A name is judged again once it is resolved."""
    try:
        ip = ipaddress.ip_address(host)
    except ValueError:
        if host.rstrip(".").rpartition(".")[2] == "localhost":
            return "loopback"
        return "name" if _NAME.fullmatch(host) else "forbidden"
    if isinstance(ip, ipaddress.IPv6Address):
        if ip.scope_id:  # it names an interface of one machine, and may be any text
            return "forbidden"
        # A gateway would carry these to the IPv4 address inside.
        if inside := ipaddress.IPv4Address(ip.packed[12:]) if ip in _NAT64 else ip.sixtofour:
            return "public" if scope(str(inside)) == "public" else "forbidden"
        ip = ip.ipv4_mapped or ip
    if ip.is_loopback:
        return "loopback"
    this_network = ip.version == 4 and ip.packed[0] == 0  # reaches the local machine
    special = ip.is_link_local or ip.is_multicast or ip.is_unspecified or ip.is_reserved
    if special or this_network or str(ip) in _METADATA:
        return "forbidden"
    return "public" if ip.is_global else "private"
