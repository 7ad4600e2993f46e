"""A member can make keys without end, so every table about peers has a cap."""

import os

import pytest

from peerprofile import limits
from peerprofile.daemon.config import membership
from peerprofile.daemon.config.settings import Settings
from peerprofile.net.discovery.lan_proof import LanProof
from peerprofile.net.http import client
from peerprofile.net.http.server import RateLimiter
from peerprofile.net.stats import Notices
from peerprofile.protocol.addresses import Address, scope
from peerprofile.protocol.messages import Ping, Request
from peerprofile.protocol.records import read_record
from tests.support.sockets import ask, member_of, mock, ok, post
from tests.support.wire import PING, PROFILE


def table_sizes(transport):
    """Of every collection in the transport's own objects, so that a new table is checked too."""
    sizes, seen, parts = {}, set(), [transport]
    while parts:
        for name, value in vars(part := parts.pop()).items():
            if isinstance(value, dict | set | list):
                sizes[f"{type(part).__name__}.{name}"] = len(value)
            elif type(value).__module__.startswith("peerprofile.net") and id(value) not in seen:
                seen.add(id(value))
                parts += [value] if hasattr(value, "__dict__") else []
    return sizes


async def test_no_table_grows_with_the_number_of_keys(daemons, monkeypatch):
    for limit in ("RECENT_PEERS", "SENDERS"):
        monkeypatch.setattr(limits, limit, 12)
    daemon = await daemons.start("a", round=600)

    async def respond(request, writer):
        writer.write(ok(member.answer(request, PING)))

    async with mock(respond) as address:
        for number in range(40):
            member = member_of(daemon, [address, f"localhost:{address.port}"])
            await post(daemon, member.hello())
            await ask(member, daemon, {"kind": f"kind {number}"})
            request = Request(read_record(member.signed), Ping(PROFILE))
            await daemon.node.transport.client.exchange(request)
    sizes = table_sizes(daemon.node.transport)
    assert {
        "Sealer._windows",
        "Sealer._pair_keys",
        "RateLimiter._buckets",
        "PeerClient._worked",
    } < {*sizes}
    assert max(sizes.values()) == 12, sizes


@pytest.mark.parametrize("cached", [read_record, scope, client._url])
def test_caches_have_a_size(cached):
    assert cached.cache_info().maxsize <= limits.VERIFIED_RECORDS


def test_a_rate_allows_a_burst_and_then_its_pace():
    rates = RateLimiter(20)
    assert sum(rates.allow(0, b"a") for _ in range(999)) == limits.REQUEST_BURST
    assert sum(rates.allow(2, b"a") for _ in range(999)) == 40
    assert sum(rates.allow(9999, b"a") for _ in range(999)) == limits.REQUEST_BURST
    assert rates.allow(9999, b"b")


def test_notices_are_capped_and_each_is_logged_once(caplog):
    notices = Notices()
    for number in range(200):
        notices.post(str(number % 50), "text")
    assert len(notices.current()) == len(caplog.records) == limits.NOTICES


def test_seeds_are_capped():
    settings = Settings(join=[f"127.0.0.1:{port}" for port in range(1, 99)], secret="a secret")
    assert len(membership.choose(settings, None).seeds) == limits.SEEDS


def test_an_announcement_stays_small_among_many_strangers():
    ours = LanProof("ours", [Address("192.0.2.1", 7700)])
    for _ in range(40):
        assert ours.read(LanProof(os.urandom(8).hex(), []).announcement()) == []
    assert len(b"tags=" + ours.announcement()[b"tags"]) <= 255
