"""Recommendations with no company in the middle.

The names in `__all__` are the public Python API. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from peerprofile.errors import NotRunningError, PeerprofileError

__version__ = "0.1.0"
__all__ = [
    "Client",
    "EmbeddedPeer",
    "NotRunningError",
    "PeerprofileError",
    "__version__",
    "embed",
    "recommend",
]

# Loaded on first use, since a peer needs numpy and aiohttp, and most commands need neither.
_HOMES = {
    "Client": "client",
    "EmbeddedPeer": "embedded",
    "embed": "embedded",
    "recommend": "shortcuts",
}

if TYPE_CHECKING:
    from peerprofile.client import Client
    from peerprofile.embedded import EmbeddedPeer, embed
    from peerprofile.shortcuts import recommend
else:

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__():
        return __all__
