"""Which addresses go into a record and an invite, on machines with made-up adapters."""

import ifaddr
import pytest

from peerprofile.net.envelopes import Sealer
from peerprofile.net.nat.advertise import Advertiser
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.swarm import SwarmSettings

OUTSIDE = Address("203.0.113.9", 7700)
MACHINES = {
    "Windows": {
        "VirtualBox Host-Only Ethernet Adapter": "192.168.56.1",
        "Hyper-V Virtual Ethernet Adapter": "172.20.16.1",
        "Hyper-V Virtual Ethernet Adapter #2": "172.29.0.1",
        "VMware Virtual Ethernet Adapter for VMnet8": "192.168.17.1",
        "Tailscale Tunnel": "100.101.102.103",
        "Intel(R) Wi-Fi 6 AX201 160MHz": "192.168.86.20",
    },
    "macOS": {
        "bridge100": "192.168.64.1",
        "vmenet0": "10.211.55.2",
        "vboxnet0": "192.168.56.1",
        "utun4": "100.101.102.103",
        "en0": "192.168.86.20",
    },
    "Linux": {
        "docker0": "172.17.0.1",
        "lxdbr0": "10.14.3.1",
        "vboxnet0": "192.168.56.1",
        "vmnet8": "172.16.9.1",
        "tailscale0": "100.101.102.103",
        "wlp2s0": "192.168.86.20",
    },
}


@pytest.fixture
def adapters(monkeypatch):
    hosts = {}

    def get_adapters():
        return [ifaddr.Adapter(n, n, [ifaddr.IP(host, 24, n)]) for n, host in hosts.items()]

    monkeypatch.setattr(ifaddr, "get_adapters", get_adapters)
    return hosts


def advertiser_and_sealer(advertise=None):
    sealer = Sealer(bytes(32), "the secret of the tests", SwarmSettings(), 1)
    return Advertiser(sealer, Address("::", 7700), advertise), sealer


@pytest.mark.parametrize("system", MACHINES)
def test_the_lan_comes_first_in_an_invite_and_then_the_vpn(adapters, system):
    adapters |= MACHINES[system]
    hosts = [address.host for address in advertiser_and_sealer()[0].for_invite()]
    assert hosts[:2] == ["192.168.86.20", "100.101.102.103"]


def test_what_members_saw_is_dropped_on_another_network_but_not_in_between(adapters):
    adapters["en0"] = "192.168.1.2"
    advertiser, sealer = advertiser_and_sealer()
    advertiser.talking_to("203.0.113.1")
    advertiser.seen_as(OUTSIDE.host)
    advertiser.reached = [OUTSIDE]

    def published(**now):
        adapters.clear()
        adapters.update(now)
        advertiser.look_again()
        advertiser.publish()
        return [address.host for address in sealer.record.addresses]

    published()
    assert published(en0="192.168.1.2", utun4="10.8.0.6")[0] == OUTSIDE.host
    assert published(en0="10.0.0.7") == ["10.0.0.7"]
    assert advertiser.for_invite() == advertiser.candidates() == [Address("10.0.0.7", 7700)]
    assert advertiser.reachability == "unknown"


def test_an_advertised_peer_can_still_be_dialled_by_its_household(adapters):
    adapters |= MACHINES["Linux"]
    advertiser, sealer = advertiser_and_sealer(OUTSIDE)
    both = [OUTSIDE, Address("192.168.86.20", 7700)]
    assert advertiser.for_invite() == [*sealer.record.addresses] == both
