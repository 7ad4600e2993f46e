"""Peers on separate hosts find each other: by name, over IPv6, and by mDNS."""

import json
import sys

from peerprofile.net.discovery.mdns import SERVICE
from tests.support.daemons import wait_for

SECRET = {"PEERPROFILE_SECRET": "a secret that only members have"}
BROWSER = """
import json, queue, sys, zeroconf
heard, found = queue.Queue(), {}
with zeroconf.Zeroconf() as lan:
    zeroconf.ServiceBrowser(lan, sys.argv[1], [lambda name, **_: heard.put(name)])
    while len(found) < 3:
        name = heard.get(timeout=90)
        if info := lan.get_service_info(sys.argv[1], name):
            found[name] = info.text.hex()
print(json.dumps(found))
"""


def outcome(peer):
    return peer.status("seeds")[0]["outcome"]


def test_a_name_is_resolved_again_and_each_record_is_tried(network):
    join = ("--no-mdns", "--join", "seed.test:7700")
    early = network.host("198.51.100.2/24", "2001:db8::2/64").peer("early", *join, env=SECRET)
    wait_for(lambda: outcome(early) == "unresolved")

    network.host("198.51.100.3/24")  # where nothing listens
    network.name({"seed.test": ["198.51.100.3"]})
    wait_for(lambda: outcome(early) == "unreachable")

    network.name({"seed.test": ["198.51.100.3", "2001:db8::4"]})
    network.host("2001:db8::4/64").peer("seed", "--no-mdns", ratings={"Ran (1985)": 5}, env=SECRET)
    wait_for(lambda: early.recommended() == {"Ran (1985)"})
    assert outcome(early) == "answered"


def test_a_swarm_works_with_ipv6_alone(network):
    first = network.host("2001:db8::1/64").peer("first", ratings={"Ran (1985)": 5}, env=SECRET)
    flags = ("--no-mdns", "--join", "[2001:db8::1]:7700", "--api", "[::1]:7701")
    second = network.host("2001:db8::2/64").peer(
        "second", *flags, ratings={"Heat (1995)": 5}, env=SECRET
    )

    wait_for(lambda: second.recommended() == {"Ran (1985)"})
    wait_for(lambda: first.recommended() == {"Heat (1995)"})
    wait_for(lambda: second.status("reachability") == "direct")
    assert second.status("addresses") == ["[2001:db8::2]:7700"]


def test_members_on_a_lan_meet_with_no_seed_and_tell_strangers_nothing(network):
    hosts = [network.host(f"198.51.100.{number}/24") for number in range(1, 6)]
    stranger = hosts[0].peer("stranger")
    local = hosts[1].peer("local", "--listen", "127.0.0.1:7700", env=SECRET)
    stranger.ask("status"), local.ask("status")
    ann = hosts[2].peer("ann", ratings={"Ran (1985)": 5}, env=SECRET)
    bob = hosts[3].peer("bob", ratings={"Heat (1995)": 5}, env=SECRET)

    wait_for(lambda: ann.recommended() == {"Heat (1995)"} and bob.recommended() == {"Ran (1985)"})

    heard = json.loads(hosts[4].run(sys.executable, "-c", BROWSER, SERVICE))
    told = b"".join(name.encode() + bytes.fromhex(text) for name, text in heard.items())
    assert all(f"198.51.100.{number}:7700".encode() in told for number in (1, 3, 4))
    assert SECRET["PEERPROFILE_SECRET"].encode() not in told
    assert ann.status("id")[:8].encode() not in told
    # Not even a hello, which is sealed under the secret and so could be guessed at.
    assert stranger.status("bytes_received") == 0
    assert (ann.status("known"), local.status("known")) == (1, 0)
    assert ":14E9 " in hosts[2].run("cat", "/proc/net/udp")  # port 5353
    assert ":14E9 " not in hosts[1].run("cat", "/proc/net/udp")
