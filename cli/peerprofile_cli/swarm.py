"""Commands on the swarm and its members. With no daemon running, they work on the store."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

import click

from peerprofile.client import Client
from peerprofile.daemon import membership
from peerprofile.daemon.config import configure
from peerprofile.daemon.membership import Membership
from peerprofile.daemon.saved_state import SavedState, blocked_ids
from peerprofile.daemon.settings import Settings
from peerprofile.errors import NotRunningError, PeerprofileError
from peerprofile.net import keys
from peerprofile.net.discovery.invites import Invite
from peerprofile.protocol.swarm import OPERATORS
from peerprofile.store import ratings, state
from peerprofile.store.database import open_store, transaction
from peerprofile.store.folder import Folder
from peerprofile.taste.sharing import describe
from peerprofile_cli.options import data_option, json_option
from peerprofile_cli.output import counted, print_json, say
from peerprofile_cli.ratings import tell_daemon


@click.command()
@click.option("--former", is_flag=True, help="For the swarm that you were in before this one.")
@data_option
def invite(former: bool, folder: Folder) -> None:
    """Print the line that lets a friend join your swarm.

    Send it privately. Whoever has it can see the shared likes of every member.
    """
    say(str(found := _invite(folder, former)))
    if found.addresses and all(address.scope == "private" for address in found.addresses):
        say(
            f"It works only for someone who can reach {found.addresses[0]}. For friends elsewhere, "
            "forward that port and run with --advertise HOST:PORT.",
            err=True,
        )


def _invite(folder: Folder, former: bool) -> Invite:
    with suppress(NotRunningError):
        if not former:
            return Invite.parse(Client(folder.path).invite())
    saved = SavedState.read(folder)
    if not (ours := saved.former_swarm if former else saved.swarm):
        raise PeerprofileError(
            "This peer has been in no other swarm."
            if former
            else "There is no swarm yet. `peerprofile run` founds one."
        )
    return Invite(
        ours.secret, ours.swarm, ours.seeds if former else saved.invite_addresses or ours.seeds
    )


@click.command()
@click.argument("invite")
@data_option
def join(invite: str, folder: Folder) -> None:
    """Move to the swarm of an invite. Your ratings stay."""
    try:
        status = Client(folder.path).join(invite)
    except NotRunningError:
        _move_stopped(folder, lambda old: membership.choose(Settings(join=[invite]), old))
        say("Saved. `peerprofile run` will join that swarm.")
    else:
        say("Joined." if status["known"] else "No member answers yet. See `peerprofile status`.")


@click.command()
@click.option("--dimensions", type=int, metavar="L", help="[default: as now]")
@click.option("--operator", type=click.Choice(OPERATORS), help="[default: as now]")
@data_option
def found(folder: Folder, **asked: Any) -> None:
    """Found a swarm with a new secret, and print its invite.

    Your ratings stay. To leave a member behind, send the invite to all the others, who run
    `peerprofile join INVITE`.
    """
    try:
        Client(folder.path).request("POST", "/v1/found", body=asked)
    except NotRunningError:
        _move_stopped(folder, lambda old: membership.found(Settings(**asked), old))
    click.get_current_context().invoke(invite, folder=folder)


def _move_stopped(folder: Folder, choose: Callable[[Membership | None], Membership]) -> None:
    with folder.locked():
        old = SavedState.read(folder).swarm
        state.write(folder, choose(old).replacing(old))


@click.command()
@json_option
@data_option
def shared(as_json: bool, folder: Folder) -> None:
    """List exactly what other peers can see of your ratings."""
    try:
        likes = Client(folder.path).shared()
    except NotRunningError:
        ours = SavedState.read(folder).swarm
        like = configure(folder).settings.like
        sharing = keys.sharing(keys.load_key(folder), ours.secret if ours else "", like)
        with open_store(folder) as db:
            likes = describe(sharing.likes(ratings.load(db)))
    if as_json:
        print_json(likes)
        return
    for item in likes:
        say(item["item"])
    say(
        f"Members can see {counted(len(likes), 'like')}, without stars or dates. "
        "`peerprofile private ITEM` hides one.",
        err=True,
    )


@click.command()
@click.argument("peer", metavar="ID")
@data_option
def block(peer: str, folder: Folder) -> None:
    """Neither ask nor answer a member. ID is as `peers` shows it."""
    known = []
    with suppress(NotRunningError):
        known = [other["id"] for other in Client(folder.path).peers()]
    blocked = {id.hex() for id in SavedState.read(folder).blocked}
    peer = _complete(peer, {*known, *blocked}, "`peerprofile peers --json` has the whole ids")
    _set_blocked(folder, peer, True)
    say(f"Blocked {peer[:8]}. It can come back with a new key: `peerprofile found` shuts it out.")


@click.command()
@click.argument("peer", metavar="ID")
@data_option
def unblock(peer: str, folder: Folder) -> None:
    """Undo `block`."""
    blocked = {id.hex() for id in SavedState.read(folder).blocked}
    peer = _complete(peer, blocked, "`peerprofile status` lists the blocked ones")
    _set_blocked(folder, peer, False)
    say(f"{peer[:8]} is not blocked.")


def _set_blocked(folder: Folder, peer: str, blocked: bool) -> None:
    # In one transaction, or two commands at once could undo each other.
    with open_store(folder) as db, transaction(db):
        others = {id.hex() for id in blocked_ids(state.get(db, "blocked"))} - {peer}
        state.put(db, {"blocked": sorted(others | {peer} if blocked else others)})
    tell_daemon(folder)


def _complete(start: str, ids: Iterable[str], hint: str) -> str:
    if re.fullmatch(r"[0-9a-f]{64}", start := start.lower()):
        return start
    fitting = [peer for peer in ids if peer.startswith(start)]
    if len(start) < 4 or len(fitting) != 1:
        raise PeerprofileError(f"{start!r} is not the start of exactly one peer's id: {hint}.")
    return fitting[0]
