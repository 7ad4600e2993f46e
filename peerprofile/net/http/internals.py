"""Checking that aiohttp still has the private parts that the client and the server build on."""

import aiohttp

from peerprofile.errors import PeerprofileError


def missing(part: str) -> PeerprofileError:
    return PeerprofileError(
        f"aiohttp {aiohttp.__version__} has no {part}, which peerprofile needs. Upgrade "
        "peerprofile, or go back with `pip install 'aiohttp>=3.14.4,<3.15'`."
    )


def require(owner: object, *names: str) -> None:
    """Without this, a hook on a part that has gone would do nothing, and drop a defence unseen."""
    for name in names:
        if not hasattr(owner, name):
            kind = owner if isinstance(owner, type) else type(owner)
            theirs = next((c for c in kind.__mro__ if c.__module__.startswith("aiohttp")), kind)
            raise missing(f"{theirs.__name__}.{name}")
