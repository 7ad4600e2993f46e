"""The watchlist as a list that Radarr follows, and the secret in its URL.

Radarr can be set to delete the films that leave its lists, unless a list fails. So wherever the
list might be short by mistake, it fails.
"""

import hmac
import secrets
import sqlite3
from pathlib import Path
from typing import Any

from peerprofile import system
from peerprofile.crowd.catalogue import Catalogue
from peerprofile.crowd.storage import Crowds
from peerprofile.errors import PeerprofileError
from peerprofile.store import watchlist
from peerprofile.store.database import transaction
from peerprofile.store.folder import Folder
from peerprofile.taste.items import Item
from peerprofile.taste.seen import SeenItems
from peerprofile.taste.wants import Want
from peerprofile.watchlist.entries import open_entries

PATH = "/lists/{secret}/radarr.json"


def switch(folder: Folder, on: bool, *, renew: bool = False) -> None:
    """Serve the list or stop. Turning it off, or renewing it, ends the earlier URL for good."""
    file = _secret_file(folder)
    if on and (renew or not folder.read(file)):
        folder.create()
        folder.write(file, secrets.token_urlsafe(24))
    elif not on and file.exists():
        try:
            system.remove(file)
        except OSError as error:
            raise PeerprofileError(f"Cannot remove {file}: {error.strerror}.") from None


def address(folder: Folder, origin: str | None) -> dict[str, str | None]:
    """Where the list is. It has no path while it is off, and no URL while no API is served."""
    secret = folder.read(_secret_file(folder))
    path = PATH.format(secret=secret) if secret else None
    return {"path": path, "url": origin + path if origin and path else None}


def opens(folder: Folder, given: str) -> bool:
    secret = folder.read(_secret_file(folder)) or ""
    return bool(secret) and hmac.compare_digest(given.encode(errors="replace"), secret.encode())


def films(db: sqlite3.Connection, folder: Folder, seen: SeenItems | None) -> list[dict[str, Any]]:
    """One array for both of Radarr's custom lists. Raises PeerprofileError rather than be empty."""
    crowds, faults = Crowds(folder.path).open()
    if faults:
        raise PeerprofileError("A crowd cannot be read, so some films would lack their ids.")
    with transaction(db):
        entries = [e for e in open_entries(db, Catalogue(crowds), seen) if e.item.kind == "film"]
        # With a title alone, Radarr would have to guess which film to fetch.
        entries = [e for e in entries if e.item.year or e.item.global_ids]
        # Radarr knows a film by its id, which must therefore outlast the crowd that lent it.
        before = watchlist.load(db)
        kept = {e.number: Want(e.item, before[e.number].genres) for e in entries}
        watchlist.write(db, before, before | kept)
    if not entries:
        raise PeerprofileError("The watchlist holds no film.")
    return [_film(entry.item) for entry in entries]


def _film(item: Item) -> dict[str, Any]:
    """What is unknown is left out, since one null fails the whole list."""
    film: dict[str, Any] = {"title": item.label}
    if imdb := item.imdb_id:
        film["imdb_id"] = imdb
    if tmdb := item.tmdb_id:
        film["id"] = tmdb
    return film


def _secret_file(folder: Folder) -> Path:
    return folder.path / "radarr"
