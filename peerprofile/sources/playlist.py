"""Keeps the picks in a private playlist on a Jellyfin server."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from peerprofile.errors import PeerprofileError
from peerprofile.sources.services.jellyfin import Jellyfin
from peerprofile.store import library, sources
from peerprofile.store.database import open_store, transaction
from peerprofile.store.folder import Folder
from peerprofile.store.sources import Source
from peerprofile.taste.items import Item

LENGTH = 25
# Gives that many recommended films from the followed servers, as entries of the API's list.
# A series would expand to all of its episodes.
Picks = Callable[[int], list[dict[str, Any]]]


def refresh_playlist(folder: Folder, source: Source, picks: Picks) -> None:
    with open_store(folder, check=False) as db:
        libraries = library.load(db)
    if not (held := libraries.get(source.name)):
        return
    # Some of the picks may be on another server only.
    items = map(_item, picks(LENGTH if len(libraries) == 1 else 4 * LENGTH))
    found = filter(None, map(held.find, items))
    ids = list(dict.fromkeys(each.id for each in found if each.item.kind == "film"))
    if (made := Jellyfin(source).set_playlist(ids[:LENGTH])) != source.playlist_id:
        _change(folder, source.name, playlist_id=made)


def switch_playlist(folder: Folder, name: str | None, on: bool) -> Source:
    """Turning it off leaves the playlist on the server as it is."""
    servers = [each.name for each in sources.readable(folder) if each.service == Jellyfin.service]
    if not servers:
        raise PeerprofileError("A playlist needs a Jellyfin server. Follow one first.")
    if name not in servers and (name or len(servers) > 1):
        raise PeerprofileError(f"Name one of your Jellyfin servers: {', '.join(servers)}.")
    return _change(folder, name or servers[0], playlist=on)


def _change(folder: Folder, name: str, **changes: Any) -> Source:
    # Under the store's lock, or it could put back the file of a source that is being unfollowed.
    with open_store(folder, check=False) as db, transaction(db):
        sources.write(folder, source := replace(sources.read(folder, name), **changes))
    return source


def _item(pick: dict[str, Any]) -> Item:
    return Item.parse(pick["item"]).also(pick["ids"])
