"""The link that opens a daemon's web page, signed in."""

from urllib.parse import quote

from peerprofile.store.folder import Folder


def page_link(folder: Folder) -> str:
    """The token is in the fragment, which a browser never sends to a server."""
    token = quote(folder.read(folder.token) or "", safe="")
    return f"{folder.read(folder.api)}/#token={token}"
