"""One file for each service that can be followed."""

from peerprofile.errors import PeerprofileError
from peerprofile.sources.base import Reader
from peerprofile.sources.services.goodreads import Goodreads
from peerprofile.sources.services.jellyfin import Jellyfin
from peerprofile.sources.services.letterboxd import Letterboxd
from peerprofile.sources.services.listenbrainz import ListenBrainz
from peerprofile.sources.services.plex import Plex
from peerprofile.sources.services.subsonic import Subsonic

READERS: dict[str, type[Reader]] = {
    reader.service: reader
    for reader in (Letterboxd, Goodreads, Jellyfin, Plex, Subsonic, ListenBrainz)
}


def reader_for(service: str) -> type[Reader]:
    service = service.lower()
    if reader := READERS.get("subsonic" if service == "navidrome" else service):
        return reader
    raise PeerprofileError(f"The service must be one of {', '.join(READERS)}.")
