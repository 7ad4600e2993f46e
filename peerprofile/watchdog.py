"""Waiting for a daemon's answer, and telling a daemon that is busy from one that is suspended.

The system accepts connections for a suspended process, so a caller sees only silence. A busy
daemon still answers its health check.
"""

import http.client
import selectors
import time
from contextlib import closing

from peerprofile.errors import PeerprofileError

# Seconds. Most answers come before the first check is sent.
_BETWEEN_CHECKS = 2.0
_UNTIL_WARNING = 3.0
_UNTIL_GIVING_UP = 15.0


def wait_for_answer(asked: http.client.HTTPConnection, seconds: float) -> None:
    """Return once the answer to a request has begun. After `seconds`, raise TimeoutError."""
    deadline = time.monotonic() + seconds
    while not _any_speaks([asked], _BETWEEN_CHECKS):
        if time.monotonic() > deadline:
            raise TimeoutError
        check = http.client.HTTPConnection(asked.host, asked.port, timeout=_UNTIL_GIVING_UP)
        with closing(check):
            try:
                check.request("GET", "/healthz")
            except ConnectionError:  # it is stopping, and will answer or hang up
                continue
            if _any_speaks([asked, check], _UNTIL_WARNING):
                continue
            _warn("The daemon does not answer. Waiting a little longer.")
            if not _any_speaks([asked, check], _UNTIL_GIVING_UP - _UNTIL_WARNING):
                raise PeerprofileError(
                    "The daemon does not answer: it is suspended or stuck. "
                    "If you pressed Ctrl-Z, type `fg` in its terminal. Otherwise restart it."
                )


def _any_speaks(connections: list[http.client.HTTPConnection], seconds: float) -> bool:
    with selectors.DefaultSelector() as selector:
        for connection in connections:
            selector.register(connection.sock, selectors.EVENT_READ)
        return bool(selector.select(seconds))


def _warn(message: str) -> None:
    import logging  # slow to load, and seldom needed

    # With no log set up, as in a command, Python prints this on standard error.
    logging.getLogger("peerprofile").warning(message)
