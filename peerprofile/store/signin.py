"""The link that opens a daemon's web page, signed in."""

from peerprofile.store.folder import Folder


def page_link(folder: Folder) -> str:
    """The token is in the fragment, which a browser never sends or logs."""
    return f"{folder.read(folder.api)}/#token={folder.read(folder.token)}"
