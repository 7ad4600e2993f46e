"""The mapper, and both protocols, against mocks on loopback. Nothing here searches a network."""

import asyncio
import ipaddress
import socket
import struct
import sys
from contextlib import asynccontextmanager

import pytest

from peerprofile.net.interfaces import Interface
from peerprofile.net.mapping import mapper as mapping
from peerprofile.net.mapping import natpmp, router, upnp
from peerprofile.net.mapping.mapper import PortMapper
from peerprofile.net.mapping.router import RouterError
from peerprofile.net.tasks import Tasks
from peerprofile.protocol.addresses import Address
from tests.support.daemons import until
from tests.support.sockets import http, mock, ok


class FakeRouter:
    protocol = "a fake"

    def __init__(self):
        self.host, self.granted, self.open = "203.0.113.2", 3600, {}
        self.asked = self.searches = 0

    async def find(self, interface):
        self.searches += 1
        return self

    async def outside_host(self):
        return self.host

    async def map(self, port, wish, seconds):
        self.asked += 1
        self.open[wish] = port
        return wish, self.granted

    async def unmap(self, port, outside_port):
        del self.open[outside_port]


@pytest.fixture
def fake(monkeypatch):
    lan = Interface("192.168.1.2", ipaddress.ip_network("192.168.1.0/24"))
    monkeypatch.setattr(mapping, "own_interfaces", lambda: [lan])
    return FakeRouter()


@asynccontextmanager
async def running(fake, host="::"):
    mapper, tasks = PortMapper(Address(host, 7700), find_router=fake.find), Tasks()
    tasks.start(mapper.run())
    try:
        yield mapper
    finally:
        await tasks.close()


async def test_it_waits_for_consent_renews_and_closes_the_port(fake):
    fake.granted = 0.02
    async with running(fake) as mapper:
        mapper.refresh()
        await asyncio.sleep(0.01)
        assert (fake.searches, mapper.outcome.state) == (0, "off")
        await mapper.switch(True)
        assert (fake.open, str(mapper.address())) == ({7700: 7700}, "203.0.113.2:7700")
        fake.host = "203.0.113.3"
        await until(lambda: fake.asked > 3 and mapper.address().host == fake.host, 10)
        await mapper.switch(False)
        assert (fake.open, mapper.address()) == ({}, None)
        await mapper.switch(True)
        assert fake.open
    assert not fake.open


@pytest.mark.parametrize("host", ["100.72.1.9", "10.1.2.3", "192.168.0.5", "0.0.0.0", "", "a name"])
async def test_a_router_with_no_public_address_is_not_asked(fake, host):
    fake.host = host
    async with running(fake) as mapper:
        await mapper.switch(True)
        assert (mapper.outcome.state, mapper.address(), fake.asked) == ("carrier nat", None, 0)


@pytest.mark.parametrize("host", ["127.0.0.2", "10.8.0.6"])
async def test_a_port_is_not_mapped_to_an_address_where_another_listener_may_have_it(fake, host):
    """Such as the local API, at 192.168.1.2:7700."""
    async with running(fake, host) as mapper:
        await mapper.switch(True)
        assert (mapper.outcome.state, fake.searches) == ("no lan", 0)


@pytest.mark.parametrize(
    ("answer", "error"),
    [
        (struct.pack("!BBHIHHI", 0, 130, 2, 0, 7700, 0, 0), "not allowed"),
        (struct.pack("!BBHIHHI", 0, 130, 0, 0, 7700, 0, 60), "opened no port"),
        (struct.pack("!BBHIHHI", 0, 129, 0, 0, 7700, 7700, 60), "does not answer"),
        (b"\0\x82", "does not answer"),
    ],
)
async def test_a_bad_answer_by_nat_pmp_is_an_error(monkeypatch, answer, error):
    # An answer that is passed over ends its try at once, so the long wait is never spent.
    monkeypatch.setattr(natpmp, "_WAITS", (30,))
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", 0))
        loop = asyncio.get_running_loop()
        loop.add_reader(udp, lambda: udp.sendto(answer, udp.recvfrom(99)[1]))
        with pytest.raises(RouterError, match=error):
            await natpmp.NatPmpRouter("127.0.0.1", Address(*udp.getsockname())).map(7700, 7700, 60)
        loop.remove_reader(udp)


async def test_a_upnp_device_cannot_send_us_to_another_host():
    asked = []

    async def bystander(body, writer):
        asked.append(body)
        writer.write(ok(b"<not a device"))

    async with mock(bystander) as other:
        url = f"http://localhost:{other.port}/"

        async def redirect(body, writer):
            writer.write(http("HTTP/1.1 302 Found", b"", f"Location: {url}"))

        async with mock(redirect) as device:
            for location in (url, f"http://{device}/"):
                assert await upnp.connect("127.0.0.1", device.host, location) is None
        assert not asked
        assert await upnp.connect("127.0.0.1", other.host, f"http://{other}/") is None
        assert asked


def test_the_gateway_is_read_from_each_systems_table():
    number = f"{int.from_bytes(bytes([192, 168, 1, 1]), sys.byteorder):08X}"
    linux = f"Iface\tDestination\nwl0\t00000000\t{number}\t0003\nwl0\t0001A8C0\t00000000\t1"
    assert router.gateways_in_proc(linux) == ["192.168.1.1"]
    macos = (
        "default  link#20  UCSg  utun4\ndefault  192.168.1.1  UGScg  en0\n127  127.0.0.1  UCS  lo0"
    )
    windows = (
        "   0.0.0.0   0.0.0.0   192.168.1.1   192.168.1.2   35\r\n"
        " 127.0.0.0  255.0.0.0   Auf Verbindung   127.0.0.1   331\r\n"
    )
    for table in (macos, windows):
        assert router.gateways_in_listing(table) == ["192.168.1.1"]
