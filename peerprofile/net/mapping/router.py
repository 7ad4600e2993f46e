"""What the two port-mapping protocols have in common, and finding the router's address."""

import asyncio
import ipaddress
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from peerprofile.net.interfaces import Interface


class RouterError(Exception):
    """The router refused, or gave no usable answer. The text says which."""


class Router(Protocol):
    """A router that has answered. Its methods raise RouterError."""

    protocol: str

    async def outside_host(self) -> str:
        """Its address on the internet's side, which is empty if it will not name one."""

    async def map(self, port: int, wish: int, seconds: int) -> tuple[int, int]:
        """Open or renew a TCP port. Gives the outside port, and the seconds granted."""

    async def unmap(self, port: int, outside_port: int) -> None: ...


async def find_gateway(interface: Interface) -> str | None:
    """The default route's next hop on this interface."""
    with suppress(OSError, subprocess.SubprocessError):
        for host in await asyncio.to_thread(_gateways):
            with suppress(ValueError):
                if host != interface.host and ipaddress.ip_address(host) in interface.network:
                    return host
    return None


def _gateways() -> list[str]:
    if sys.platform == "linux":
        return gateways_in_proc(Path("/proc/net/route").read_text())
    windows = sys.platform == "win32"
    done = subprocess.run(
        ["route", "print", "-4"] if windows else ["netstat", "-rn", "-f", "inet"],
        capture_output=True,
        timeout=5,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    return gateways_in_listing(done.stdout.decode(errors="replace"))


def gateways_in_proc(table: str) -> list[str]:
    """Linux writes each address as a number in the machine's own byte order."""
    hops = re.findall(r"^\S+\s+00000000\s+([0-9A-F]{8})\s", table, re.MULTILINE)
    return [str(ipaddress.ip_address(int(hop, 16).to_bytes(4, sys.byteorder))) for hop in hops]


def gateways_in_listing(table: str) -> list[str]:
    """From `netstat` on macOS and the BSDs, or `route` on Windows, in any language."""
    route = r"^\s*(?:default|0\.0\.0\.0\s+0\.0\.0\.0)\s+(\d+\.\d+\.\d+\.\d+)\s"
    return re.findall(route, table, re.MULTILINE)
