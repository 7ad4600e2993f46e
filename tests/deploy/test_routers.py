"""The port mapper by itself, against Debian's miniupnpd on a router in a namespace."""

import json
import subprocess
import sys

from tests.support.daemons import wait_for

# miniupnpd takes the ranges for documentation as private. This exists only in the namespaces.
OUTSIDE = "11.0.0.2"
# Asks the router again for each line of input, and closes the port when the input ends.
MAPPER = """
import asyncio, json, sys
from peerprofile.net.mapping.mapper import PortMapper
from peerprofile.protocol.addresses import Address

async def main():
    mapper = PortMapper(Address("::", 7700))
    running = asyncio.create_task(mapper.run())
    while await asyncio.to_thread(sys.stdin.readline):
        await mapper.switch(True)
        print(json.dumps([*mapper.outcome, "async_upnp_client" in sys.modules]), flush=True)

asyncio.run(main())
"""


class Mapper:
    def __init__(self, network, router, number=2):
        host = network.host(f"192.168.1.{number}/24", behind=router)
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self.process = network.start([*host.enter, sys.executable, "-c", MAPPER], **pipes)

    def ask(self):
        print(file=self.process.stdin, flush=True)
        state, detail, self.loaded_upnp = json.loads(self.process.stdout.readline())
        return f"{state}: {detail}"

    def stop(self):
        self.process.stdin.close()
        assert self.process.wait() == 0


def test_nat_pmp_opens_a_port_again_after_the_router_restarts_and_closes_it(network):
    router = network.router(f"{OUTSIDE}/24")
    miniupnpd, mapper = router.miniupnpd("natpmp"), Mapper(network, router)
    assert mapper.ask() == f"mapped: The router has opened {OUTSIDE}:7700, by NAT-PMP."
    assert not mapper.loaded_upnp

    miniupnpd.kill()
    miniupnpd.wait()
    router.run("nft", "delete table inet filter")
    router.miniupnpd("natpmp")
    mapper.ask()
    assert router.mappings() == {7700: "192.168.1.2:7700"}
    mapper.stop()
    wait_for(lambda: not router.mappings(), 5)


def test_housemates_get_a_port_each_by_upnp(network):
    router = network.router(f"{OUTSIDE}/24")
    router.miniupnpd(
        "upnp", more="allow 1024-65535 192.168.1.2/31 7700\ndeny 0-65535 0.0.0.0/0 0-65535"
    )
    ann, ben, guest = (Mapper(network, router, number) for number in (2, 3, 4))
    assert f"{OUTSIDE}:7700, by UPnP" in ann.ask()
    assert ben.ask() == ben.ask()
    assert guest.ask().startswith("refused: The router refused a port by UPnP")
    assert sorted(router.mappings().values()) == ["192.168.1.2:7700", "192.168.1.3:7700"]
    ben.stop()
    assert router.mappings() == {7700: "192.168.1.2:7700"}


def test_carrier_grade_nat_is_recognised(network):
    for number, protocol in enumerate(("natpmp", "upnp"), 2):
        router = network.router(f"100.64.0.{number}/10")
        router.miniupnpd(protocol)
        said = Mapper(network, router).ask()
        assert said.startswith("carrier nat:") and "carrier-grade NAT" in said
        assert not router.mappings()
