"""Who may call the local API. A web page in the user's browser can reach loopback too."""

import hmac
import ipaddress
from collections.abc import Sequence

from aiohttp import HttpVersion11, web

from peerprofile.net.http.server import host_of
from peerprofile.protocol.addresses import scope

_PROXY_HEADERS = ("Forwarded", "Via", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP")


class Guard:
    """Checks a request's token, and that no other site's page made it."""

    def __init__(self, token: str, hosts: Sequence[str]) -> None:
        self._authorization = f"Bearer {token}".encode()
        self._hosts = {"localhost", *(host.lower() for host in hosts)}

    def foreign(self, request: web.Request) -> str | None:
        """Why a request must have come from another site's page, if it did."""
        host = request.headers.get("Host", "").lower()
        name = host_of(host)
        # A site can point its own name at this machine, but it cannot be an IP address of ours.
        if name not in self._hosts and not _is_ip(name):
            return "Unknown Host. To use a name, add it to the api_hosts setting."
        origin = request.headers.get("Origin")
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            return (
                "Requests from other sites are refused. A reverse proxy must pass on the "
                "browser's Host header, with its port."
            )
        return None

    def has_token(self, request: web.Request) -> bool:
        given = request.headers.get("Authorization", "").encode(errors="replace")
        return hmac.compare_digest(given, self._authorization)

    def is_public(self, request: web.Request) -> bool:
        """The page's files and the health checks hold no data, and metrics hold only counts."""
        if request.path == "/metrics":
            return scope(request.remote or "") == "loopback" and not _is_proxied(request)
        return not request.path.startswith("/v1/")


def _is_proxied(request: web.Request) -> bool:
    """A proxy on this machine connects from loopback, for anyone at all."""
    return (
        any(header in request.headers for header in _PROXY_HEADERS)
        or scope(host_of(request.headers.get("Host", ""))) != "loopback"
        # Unless it is told otherwise, nginx gives no other sign.
        or request.version < HttpVersion11
    )


def _is_ip(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True
