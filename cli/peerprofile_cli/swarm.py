"""Commands on the swarm and its members. With no daemon running, they work on the store."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import click

from peerprofile.client import Client
from peerprofile.daemon.config import membership
from peerprofile.daemon.config.layers import configure
from peerprofile.daemon.config.membership import Membership
from peerprofile.daemon.config.settings import Settings
from peerprofile.daemon.state import saved_state
from peerprofile.daemon.state.saved_state import SavedState
from peerprofile.errors import NotRunningError, PeerprofileError
from peerprofile.net import keys
from peerprofile.net.discovery.invites import Invite
from peerprofile.protocol.swarm import OPERATORS
from peerprofile.store import ratings
from peerprofile.store.ballots import BallotFiles
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from peerprofile.taste.sharing import describe
from peerprofile_cli.options import data_option, json_option
from peerprofile_cli.output import counted, print_json, say
from peerprofile_cli.pasting import read_invite
from peerprofile_cli.person import tell_of_absentee_ballots


@click.command()
@click.option("--former", is_flag=True, help="For the swarm that you were in before this one.")
@data_option
def invite(former: bool, folder: Folder) -> None:
    """Print the line that lets a friend join your swarm.

    Send it privately. Whoever has it can read the shared likes and the name of every member,
    even of those who are away.
    """
    say(str(found := _invite(folder, former)))
    say(
        "Send it privately. Whoever has it can read every member's shared likes and name, even "
        "while that member is away.",
        err=True,
    )
    tell_of_absentee_ballots(folder)
    if found.addresses and all(address.scope == "private" for address in found.addresses):
        say(
            f"It works only for someone who can reach {found.addresses[0]}. For friends elsewhere, "
            "run `peerprofile port-mapping on`, or forward that port and run with --advertise "
            "HOST:PORT.",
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
@click.argument("pieces", metavar="[INVITE]", nargs=-1)
@data_option
def join(pieces: tuple[str, ...], folder: Folder) -> None:
    """Move to the swarm of an invite. Your ratings stay.

    Without INVITE it asks for one. That suits an invite on several lines, and keeps it out of
    your shell's history.
    """
    invite = " ".join(pieces) or read_invite()
    try:
        status = Client(folder.path).join(invite)
    except NotRunningError:
        _move_stopped(folder, lambda old: membership.choose(Settings(join=[invite]), old))
        say("Saved. `peerprofile service install` or `peerprofile run` will join that swarm.")
    else:
        _tell_withdrawal(status)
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
        _tell_withdrawal(Client(folder.path).request("POST", "/v1/found", body=asked))
    except NotRunningError:
        _move_stopped(folder, lambda old: membership.found(Settings(**asked), old))
    click.get_current_context().invoke(invite, folder=folder)


def _move_stopped(folder: Folder, choose: Callable[[Membership | None], Membership]) -> None:
    with folder.locked():
        saved = SavedState.read(folder)
        chosen = choose(old := saved.swarm)
        saved_state.write(folder, chosen.replacing(old))
        if old and old.secret != chosen.secret and BallotFiles(folder).names():
            from peerprofile.daemon.leaving import leave_stopped  # this needs the network

            if withdrawal := leave_stopped(folder, saved, old):
                say(str(withdrawal), err=True)


def _tell_withdrawal(answer: dict[str, Any]) -> None:
    if withdrawal := answer.get("withdrawal"):
        say(withdrawal["message"], err=True)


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
    tell_of_absentee_ballots(folder)
