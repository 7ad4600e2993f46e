"""Which sources of posters the person has turned on. One file for each holds its key, if any."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from peerprofile import system
from peerprofile.errors import PeerprofileError
from peerprofile.posters.cache import Cache
from peerprofile.posters.sources import SOURCES, Source
from peerprofile.store.folder import Folder

_KEY = re.compile(r"[\w.-]{8,1000}", re.ASCII)


def key_of(folder: Folder, source: Source) -> str | None:
    """None while the source is off. It is empty for one that needs no key."""
    return folder.read(_file(folder, source))


def switch(folder: Folder, name: str, on: bool, key: str | None = None) -> None:
    """Turning a source off forgets its key, and deletes what was fetched from it."""
    if not (source := SOURCES.get(name)):
        raise PeerprofileError(f"Posters come from {', '.join(SOURCES)}. Name one of those.")
    if key is not None and not (on and source.needs_key):
        raise PeerprofileError("A key is only for turning tmdb on.")
    if on:
        key = (key or "").strip() or key_of(folder, source) or ""
        if source.needs_key and not _KEY.fullmatch(key):
            raise PeerprofileError(
                "TMDb needs your own API key or read access token, which is free: see "
                "https://www.themoviedb.org/settings/api"
            )
        folder.create()
        folder.write(_file(folder, source), key)
        return
    try:
        if _file(folder, source).exists():
            system.remove(_file(folder, source))
        Cache(folder).clear(source)
    except OSError as error:
        raise PeerprofileError(f"Cannot remove {error.filename}: {error.strerror}.") from None


def describe(folder: Folder, problems: Mapping[str, str] | None = None) -> dict[str, Any]:
    """The JSON of `posters --json` and of the API. It never holds a key."""
    on = [source for source in SOURCES.values() if key_of(folder, source) is not None]
    return {
        "sources": [
            {
                "name": source.name,
                "label": source.label,
                "on": source in on,
                "needs_key": source.needs_key,
                "kinds": list(source.kinds),
                "tells": source.tells,
                "credit": source.credit,
                "problem": (problems or {}).get(source.name) if source in on else None,
            }
            for source in SOURCES.values()
        ],
        "kinds": list(dict.fromkeys(kind for source in on for kind in source.kinds)),
    }


def _file(folder: Folder, source: Source) -> Path:
    return folder.path / f"posters-from-{source.name}"
