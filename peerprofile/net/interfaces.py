"""This machine's network addresses, and how widely an address can be dialled."""

import ipaddress
import re
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import ifaddr

from peerprofile.protocol.addresses import scope

# Homes, offices, carriers' NATs and tailnets. No router on the internet carries these.
_PRIVATE = tuple(
    map(
        ipaddress.ip_network,
        ("10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "100.64.0.0/10", "fc00::/7"),
    )
)
# Linux and macOS name an adapter by its driver. Windows describes it in words.
_HOST_ONLY = re.compile(
    r"^(docker|br-|virbr|veth|vbox|vmnet|vmenet|vnic|bridge1\d\d|cni|podman|lx[cd]br|incusbr)"
    r"|virtualbox|vmware|hyper-v|\bwsl\b|wi-fi direct",
    re.IGNORECASE,
)
_TUNNEL = re.compile(
    r"^(u?tun|tap|wg|zt|ppp|ipsec|feth|cscotun|gpd)"
    r"|vpn|tunnel|tailscale|wireguard|wintun|zerotier|nordlynx|anyconnect|hamachi|pangp|fortinet",
    re.IGNORECASE,
)


class Reach(IntEnum):
    """Who could dial an address, if no firewall stood in the way."""

    MACHINE = 0
    PRIVATE = 1
    IPV6 = 2  # many homes still have none
    INTERNET = 3


@lru_cache(maxsize=1024)
def reach(host: str) -> Reach:
    if scope(host) == "loopback":
        return Reach.MACHINE
    try:
        ip = ipaddress.ip_address(host)
    except ValueError:
        return Reach.INTERNET  # a name, which its owner chose for others to use
    if any(ip in network for network in _PRIVATE):
        return Reach.PRIVATE
    return Reach.IPV6 if ip.version == 6 else Reach.INTERNET


class Interface(NamedTuple):
    """One address of this machine, and the network that it reaches without a router."""

    host: str
    network: ipaddress.IPv4Network | ipaddress.IPv6Network


def own_interfaces() -> list[Interface]:
    """Those that another machine might dial, the likeliest first, since a record holds only four.

    The LAN comes before a VPN, and IPv4 before IPv6. Last come the adapters that lead only to
    this machine's own containers and virtual machines.
    """
    found = []
    for adapter in ifaddr.get_adapters():
        name = adapter.nice_name
        for ip in adapter.ips:
            host = ip.ip if isinstance(ip.ip, str) else ip.ip[0]
            if scope(host) in ("private", "public"):
                # Whatever its name, an adapter with a router's address is seldom the LAN.
                like_a_router = host.endswith(".1") and reach(host) is Reach.PRIVATE
                host_only, tunnel = bool(_HOST_ONLY.search(name)), bool(_TUNNEL.search(name))
                network = ipaddress.ip_network((host, ip.network_prefix), strict=False)
                found.append(((host_only, ip.is_IPv6, tunnel, like_a_router, host), network))
    found.sort(key=lambda pair: pair[0])
    return list(dict.fromkeys(Interface(order[-1], network) for order, network in found))


def own_hosts() -> list[str]:
    return list(dict.fromkeys(interface.host for interface in own_interfaces()))
