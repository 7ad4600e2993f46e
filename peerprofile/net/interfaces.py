"""This machine's own addresses."""

import ipaddress

import ifaddr

from peerprofile.protocol.addresses import scope


def own_hosts() -> list[str]:
    """Those that another machine might dial: IPv4 first, and container bridges last."""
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
