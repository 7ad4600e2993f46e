"""The daemon's two ports. They are remembered, so that invites and bookmarks stay good."""

import socket

from peerprofile.daemon.state.saved_state import Port
from peerprofile.errors import PeerprofileError
from peerprofile.net.http.server import bind, bound_address
from peerprofile.protocol.addresses import Address


def open_port(
    asked: str | None, default: str, last: Port | None, flag: str
) -> tuple[socket.socket, Port]:
    """The socket, and what to remember about it."""
    address = Address.parse(asked or (last.asked if last else default))
    listener = None
    if address.port == 0 and last and last.asked == str(address):
        try:
            listener = bind(Address(address.host, last.port), flag)
        except PeerprofileError:
            listener = None  # any free port will do, as it did then
    listener = listener or bind(address, flag)
    return listener, Port(str(address), bound_address(listener).port)


def origin(listener: socket.socket) -> str:
    """Where a program on this machine finds a listener."""
    address = bound_address(listener)
    return f"http://{Address('127.0.0.1', address.port) if address.is_wildcard else address}"
