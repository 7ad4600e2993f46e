"""What the doctor makes of each answer that a router can give."""

import pytest

from peerprofile.daemon.doctor.reachability import diagnose_port_mapping, diagnose_reachability

MAPPED = "203.0.113.2:7700"


def findings(reachability, state, address=None, seen_as=()):
    status = {"listen": "[::]:7700", "relays": [], "addresses": [], "reachability": reachability}
    mapping = {"enabled": True, "would_help": False, "state": state, "detail": "Said."}
    network = {"reached": [], "refused_by": [], "advertise": None, "seen_as": seen_as}
    network["port_mapping"] = mapping | {"address": address}
    return [diagnose_reachability(status, network), *diagnose_port_mapping(status, network)]


@pytest.mark.parametrize("reachability", ["unknown", "unreachable"])
def test_forwarding_a_port_is_not_advised_behind_a_carriers_nat(reachability):
    assert "Forward or open" in findings(reachability, "no router")[0][1]
    (_, advice), router = findings(reachability, "carrier nat")
    assert "Forward or open" not in advice and "a friend's would" in advice
    assert router == ("problem", "Said.")


@pytest.mark.parametrize(
    ("seen_as", "cause"),
    [("203.0.113.2", "this machine's firewall"), ("198.51.100.9", "carrier-grade NAT or a VPN")],
)
def test_an_open_port_that_lets_nobody_in_is_explained(seen_as, cause):
    level, message = findings("unreachable", "mapped", MAPPED, [seen_as])[1]
    assert level == "problem" and cause in message
