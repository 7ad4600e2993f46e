"""Asking for recommendations whether or not a daemon runs."""

import os
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from peerprofile.client import Client
from peerprofile.errors import NotRunningError
from peerprofile.recommender.query import Query
from peerprofile.store.folder import Folder

if TYPE_CHECKING:
    from peerprofile.daemon.offline import OfflinePeer


def recommend(
    data: str | os.PathLike[str] | None = None, n: int = 10, **options: Any
) -> dict[str, Any]:
    """As `Client(data).recommend(n, ...)`, but with no daemon it ranks what is on disk.

    It raises NotRunningError only if there is no daemon, no kept ballot and no crowd.
    """
    with suppress(NotRunningError):
        return Client(data).recommend(n, **options)
    return _offline(data).recommend(Query.of(n, **options))


def friend(data: str | os.PathLike[str] | None, name: str) -> dict[str, Any]:
    with suppress(NotRunningError):
        return Client(data).friend(name)
    return _offline(data).friend(name)


def genres(data: str | os.PathLike[str] | None, kind: str | None = None) -> list[dict[str, Any]]:
    with suppress(NotRunningError):
        return Client(data).genres(kind)
    return _offline(data).genres(kind)


def _offline(data: str | os.PathLike[str] | None) -> "OfflinePeer":
    from peerprofile.daemon.offline import OfflinePeer  # numpy is slow to load

    return OfflinePeer(Folder(data))
