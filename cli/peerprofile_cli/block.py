"""The block and unblock commands. With no daemon running, they work on the store."""

import re
from contextlib import suppress

import click

from peerprofile.client import Client
from peerprofile.daemon.state.blocked import set_blocked
from peerprofile.daemon.state.saved_state import SavedState
from peerprofile.errors import NotRunningError, PeerprofileError
from peerprofile.protocol.absentee.ballot import handle
from peerprofile.store.ballots import BallotFiles
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from peerprofile.taste.names import likeness, short_id
from peerprofile_cli.options import data_option
from peerprofile_cli.output import say
from peerprofile_cli.ratings import tell_daemon

_LABELLED = re.compile(r" \((?:newcomer )?[0-9a-f]{8}\)$")


@click.command()
@click.argument("peer", metavar="NAME|ID")
@data_option
def block(peer: str, folder: Folder) -> None:
    """Neither ask nor answer a member, and drop their ballot.

    Name them as `peers` does. Other members give them none of your later ballots.
    """
    blocked = SavedState.read(folder).blocked
    members = dict.fromkeys(blocked, "") | _members(folder)
    found = _find(peer, members, "`peerprofile peers --all` lists them")
    _set_blocked(folder, found, True)
    BallotFiles(folder).remove(handle(found).hex())
    say(
        f"Blocked {members.get(found) or short_id(found)}. It can come back with a new key: "
        "`peerprofile found` shuts it out."
    )


@click.command()
@click.argument("peer", metavar="NAME|ID")
@data_option
def unblock(peer: str, folder: Folder) -> None:
    """Undo `block`."""
    names = _members(folder)
    members = {id: names.get(id, "") for id in SavedState.read(folder).blocked}
    found = _find(peer, members, "`peerprofile status` lists the blocked ones")
    _set_blocked(folder, found, False)
    say(f"{members.get(found) or short_id(found)} is not blocked.")


def _members(folder: Folder) -> dict[bytes, str]:
    """The name of each member that the folder or its daemon knows, or none."""
    from peerprofile.daemon.offline import OfflinePeer  # numpy is slow to load

    offline = OfflinePeer(folder)
    listed = offline.peers()
    with suppress(NotRunningError):
        listed += Client(folder.path).peers(away=True)
    return offline.names() | {bytes.fromhex(p["id"]): p.get("name") or "" for p in listed}


def _find(typed: str, members: dict[bytes, str], hint: str) -> bytes:
    if re.fullmatch(r"[0-9a-f]{64}", start := typed.lower()):
        return bytes.fromhex(start)
    # An id comes first, so that nobody can have another member blocked by their choice of name.
    fitting = [peer for peer in members if len(start) >= 4 and peer.hex().startswith(start)]
    fitting = fitting or [
        peer
        for peer, label in members.items()
        if label and (label == typed or likeness(_LABELLED.sub("", label)) == likeness(typed))
    ]
    if len(fitting) > 1:
        options = "; ".join(
            f"{short_id(peer)} is {members[peer] or 'nameless'}" for peer in fitting
        )
        raise PeerprofileError(f"{typed!r} fits {len(fitting)} members. Give an id: {options}.")
    if not fitting:
        raise PeerprofileError(
            f"{typed!r} is neither a member's name nor the start of exactly one peer's id: {hint}."
        )
    return fitting[0]


def _set_blocked(folder: Folder, peer: bytes, blocked: bool) -> None:
    with open_store(folder) as db:
        set_blocked(db, peer, blocked)
    tell_daemon(folder)
