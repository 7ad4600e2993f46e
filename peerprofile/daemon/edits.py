"""Changing one rating of a running daemon, for the local API and an embedded peer alike."""

import sqlite3
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from peerprofile.taste.ratings import Rating

if TYPE_CHECKING:
    from peerprofile.daemon.daemon import Daemon

Edit = Callable[[sqlite3.Connection], Rating]


async def apply(daemon: "Daemon", edit: Edit) -> dict[str, Any]:
    rating = await daemon.library.use(edit)
    await daemon.reload()
    return rating.to_json() | {"shared": rating.item in daemon.library.shared}
