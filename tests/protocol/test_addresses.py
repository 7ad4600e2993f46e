"""The address filter, as a function. Nothing here opens a socket."""

import pytest

from peerprofile.protocol.addresses import Address, scope

SCOPES = {
    "forbidden": [
        *("169.254.169.254", "169.254.0.1", "fe80::1", "::ffff:169.254.169.254"),
        *("100.100.100.200", "168.63.129.16", "192.0.0.192", "::ffff:100.100.100.200"),
        *("fd00:ec2::254", "fd00:ec2:0::0254", "fd00:ec2::254%1", "fd00:c1::a9fe:a9fe"),
        *("64:ff9b::a9fe:a9fe", "64:ff9b::7f00:1", "2002:a9fe:a9fe::", "::169.254.169.254"),
        *("", "0.0.0.0", "0.1.2.3", "::", "224.0.0.251", "ff02::1", "255.255.255.255"),
        *("2852039166", "0xa9fea9fe", "0251.0376.0251.0376", "127.1", "a b", "a/b", "a@b"),
    ],
    "loopback": ["127.0.0.1", "127.9.9.9", "::1", "::ffff:127.0.0.1", "localhost", "a.localhost."],
    "private": ["10.0.0.1", "192.168.1.1", "100.64.0.1", "fd12::1"],
    "public": ["192.31.196.1", "2620:4f:8000::1"],
    "name": ["peer", "peer-0.peers.svc", "localhost.example"],
}


@pytest.mark.parametrize("expected", SCOPES)
def test_scopes(expected):
    assert {host: scope(host) for host in SCOPES[expected]} == dict.fromkeys(
        SCOPES[expected], expected
    )


@pytest.mark.parametrize(
    ("text", "host"),
    [("[::1]:7700", "::1"), ("192.0.2.1:7700", "192.0.2.1"), ("a.b:7700", "a.b"), (":7700", "")],
)
def test_an_address_is_read_and_written_back(text, host):
    assert Address.parse(text) == (host, 7700)
    assert str(Address.parse(text)) == text


@pytest.mark.parametrize(
    "text", ["::1:7700", "[::1]", "a", "a:65536", "a:-1", "a:1\n", "a/b:1", "[fe80::1%1]:1", "1:1"]
)
def test_a_malformed_address_is_refused(text):
    with pytest.raises(ValueError, match=r"HOST:PORT|neither"):
        Address.parse(text)
