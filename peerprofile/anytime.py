"""Asking for recommendations whether or not a daemon runs."""

import os
from contextlib import suppress
from typing import Any

from peerprofile.client import Client
from peerprofile.errors import NotRunningError
from peerprofile.store.folder import Folder


def recommend(
    data: str | os.PathLike[str] | None = None, n: int = 10, **options: Any
) -> dict[str, Any]:
    """As `Client(data).recommend(n, ...)`, but with no daemon it ranks what is on disk.

    It raises NotRunningError only if there is no daemon, no kept ballot and no crowd.
    """
    with suppress(NotRunningError):
        return Client(data).recommend(n, **options)
    from peerprofile.daemon.offline import OfflinePeer  # numpy is slow to load
    from peerprofile.recommender.query import Query

    given = {name: value for name, value in options.items() if value is not None}
    return OfflinePeer(Folder(data)).recommend(Query(n, **given))
