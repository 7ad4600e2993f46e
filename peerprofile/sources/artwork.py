"""Says where an item's poster is on the person's own server."""

import ssl

from peerprofile.sources.services import READERS
from peerprofile.sources.web import USER_AGENT, tls_context
from peerprofile.store import library, sources
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from peerprofile.taste.items import Item


def poster_request(
    folder: Folder, item: Item
) -> tuple[str, dict[str, str], ssl.SSLContext | None] | None:
    """The URL, headers and TLS context. The headers hold a token, so follow no redirect."""
    with open_store(folder, check=False) as db:
        libraries = library.load(db)
    for source in sources.readable(folder):
        reader = READERS[source.service](source)
        holding = libraries[source.name].find(item) if source.name in libraries else None
        if holding and (url := reader.poster_url(holding)):
            headers = reader.headers() | {"User-Agent": USER_AGENT, "Accept": "image/*"}
            return url, headers, tls_context(source.ca) if source.ca else None
    return None
