"""The doctor's account of who can reach a running peer, and of what stands in the way."""

import socket
from collections.abc import Iterator, Mapping
from typing import Any, Literal

from peerprofile.daemon.config.settings import DEFAULT_LISTEN
from peerprofile.net.interfaces import Reach, reach
from peerprofile.protocol.addresses import Address

Level = Literal["ok", "note", "warning", "problem"]
Json = Mapping[str, Any]


def diagnose_machine(status: Json, network: Json) -> Iterator[tuple[Level, str]]:
    """What is wrong on this machine's side, whoever the members are."""
    listening, hosts = Address.parse(status["listen"]), network["hosts"]
    if network["advertise"] and not _resolves(named := Address.parse(network["advertise"])):
        yield "problem", f"The advertised name {named.host} does not resolve. Check its spelling."
    if listening.scope == "loopback":
        return
    if not hosts:
        yield "problem", "This machine has no network address. Connect it to a network."
    elif not listening.is_wildcard and listening.host not in hosts:
        message = (
            f"It listens on {listening.host}, which this machine no longer has. Run it with "
            f"--listen :{listening.port}, which follows the machine from one network to the next."
        )
        yield "problem", message
    elif network["moved"] is not None and not status["known"] and status["exchanges"]:
        message = (
            f"This machine woke or moved {network['moved']:,.0f} s ago, and no member answers on "
            f"this network, where it is {hosts[0]}. Unless they are all off, the network blocks "
            "them, or wants you to sign in with a browser first."
        )
        yield "warning", message


def diagnose_reachability(status: Json, network: Json | None) -> tuple[Level, str]:
    """`network` is None for a daemon of the first release, which does not tell it."""
    listening = Address.parse(status["listen"])
    opening = f"Forward or open TCP port {listening.port}, and set --advertise HOST:PORT."
    if network and network["port_mapping"]["state"] == "carrier nat":
        opening = "A port on this router alone would not help, but a friend's would."
    reached = network["reached"] if network else status["addresses"]
    refusal = ""
    if network and network["refused_by"]:
        refusal = (
            f" The member at {network['refused_by'][0]} refuses to relay: it runs with "
            "--no-relay, or has no room."
        )
    if status["relays"]:
        relays = ", ".join(status["relays"])
        who = " from outside its own network" if status["addresses"] else ""
        return "ok", f"Through {relays}, since it cannot be dialled{who}. That works."
    if status["reachability"] == "unreachable":
        who = "Members outside its own network" if network and reached else "Members"
        return "problem", f"{who} cannot dial this peer, and none relays for it. {opening}{refusal}"
    if listening.scope == "loopback" and not (network and network["advertise"]):
        return (
            "note",
            f"Only from this machine. To meet others, run with --listen {DEFAULT_LISTEN}.",
        )
    if status["reachability"] != "direct" or not reached:
        if network and network["port_mapping"]["state"] == "carrier nat":
            return "note", f"No member has dialled back yet. {opening}"
        if network and network["port_mapping"]["address"]:
            return (
                "note",
                "No member has dialled back yet. Send one what `peerprofile invite` prints.",
            )
        return "note", (
            f"No member has dialled back yet. Behind a router, and first in a swarm? {opening}"
        )
    if reach(Address.parse(reached[0]).host) is Reach.INTERNET or not network:
        return "ok", f"A member dialled it at {reached[0]}."
    if network["needs_relay"]:
        return "problem" if refusal else "warning", (
            f"It was dialled only at {reached[0]}, and no member relays for it, so friends "
            f"elsewhere get no votes from it.{refusal}"
        )
    return "note", f"A member dialled it at {reached[0]}. Nobody on another network has yet."


def diagnose_port_mapping(status: Json, network: Json) -> Iterator[tuple[Level, str]]:
    mapping, is_relayed = network["port_mapping"], bool(status["relays"])
    if mapping["would_help"] and mapping["enabled"] is None:
        gain = (
            "It would then need no relay, and could relay for friends."
            if is_relayed
            else "Friends elsewhere could then dial this peer."
        )
        yield "note", f"`peerprofile port-mapping on` asks your router for a port. {gain}"
    if not mapping["enabled"]:
        return
    outside = [host for host in network["seen_as"] if reach(host) is Reach.INTERNET]
    is_shut = status["reachability"] in ("relayed", "unreachable")
    failed: Level = "warning" if is_relayed else "problem"
    if mapping["state"] == "asking":
        yield "note", mapping["detail"]
    elif not mapping["address"]:
        is_open = any(reach(Address.parse(a).host) is Reach.INTERNET for a in network["reached"])
        yield "note" if is_open else failed, mapping["detail"]
    elif not is_shut:
        yield "ok", mapping["detail"]
    elif outside and Address.parse(mapping["address"]).host not in outside:
        cause = "a carrier-grade NAT or a VPN lies between"
        yield failed, f"{mapping['detail']} But members see this peer at {outside[0]}, so {cause}."
    else:
        port = Address.parse(status["listen"]).port
        fix = f"Let TCP port {port} through this machine's firewall."
        yield failed, f"{mapping['detail']} But no member gets in there. {fix}"


def _resolves(address: Address) -> bool:
    try:
        return address.scope != "name" or bool(socket.getaddrinfo(*address))
    except (OSError, UnicodeError):
        return False
