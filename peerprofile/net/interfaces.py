"""This machine's own addresses."""

import ifaddr

from peerprofile.protocol.addresses import scope


def own_hosts() -> list[str]:
    """Those that another machine might dial: IPv4 first, and container bridges last."""
    found = [
        (adapter.name.startswith(("docker", "br-", "virbr", "veth")), ip.is_IPv6, host)
        for adapter in ifaddr.get_adapters()
        for ip in adapter.ips
        if scope(host := ip.ip if isinstance(ip.ip, str) else ip.ip[0]) in ("private", "public")
    ]
    return [host for *_, host in sorted(found)]
