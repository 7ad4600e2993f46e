"""Telling systemd that the daemon is up, so that `systemctl start` waits until it is."""

import os
import socket
import sys
from contextlib import suppress


def tell_systemd() -> None:
    """This is sd_notify(3)'s one datagram. A name that starts with @ is in the abstract space."""
    if sys.platform == "linux" and (name := os.environ.get("NOTIFY_SOCKET")):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
            manager.sendto(b"READY=1", "\0" + name[1:] if name.startswith("@") else name)
