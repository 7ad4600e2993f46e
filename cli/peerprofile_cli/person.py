"""Commands on what the person says about themselves. They work whether or not a daemon runs."""

import time
from contextlib import suppress
from typing import Any

import click

from peerprofile.client import Client
from peerprofile.daemon.config import consent
from peerprofile.daemon.config.consent import Consent
from peerprofile.daemon.config.layers import configure
from peerprofile.errors import NotRunningError, PeerprofileError
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from peerprofile_cli.options import data_option, json_option
from peerprofile_cli.output import print_json, say
from peerprofile_cli.ratings import tell_daemon


@click.command()
@click.argument("name", required=False)
@json_option
@data_option
def name(name: str | None, as_json: bool, folder: Folder) -> None:
    """Set the name that friends see beside your likes, or show it.

    An empty NAME, as in `peerprofile name ""`, removes it.
    """
    if name is not None:
        with open_store(folder) as db:
            consent.set_name(db, name)
        tell_daemon(folder)
    about = _about(folder)
    if as_json:
        print_json(about)
    elif about["name"]:
        say(f"Friends see you as {about['name']}.")
    else:
        say('You have no name, so friends see an id. Set one with `peerprofile name "Ann"`.')


@click.command()
@click.argument("choice", type=click.Choice(("on", "off")), required=False)
@json_option
@data_option
def absentee(choice: str | None, as_json: bool, folder: Folder) -> None:
    """Let members count your likes while you are away, or stop that.

    It is on unless you turn it off. Off withdraws the ballot that members already keep.
    """
    if choice:
        with open_store(folder) as db:
            consent.choose(db, choice == "on", time.time())
        tell_daemon(folder)
    about = _about(folder)
    if choice == "on" and about["absentee"] == "off":
        raise PeerprofileError(
            "The setting `absentee` is false, and off wins. Remove that setting."
        )
    if as_json:
        print_json(about)
    elif about["absentee"] == "on":
        say(f"On. {consent.WHAT_IS_KEPT}")
    elif about["absentee"] == "off":
        say(
            "Off. Your likes count only while your daemon runs. Any ballot that members still "
            "keep is withdrawn as soon as your daemon meets one of them."
        )
    else:
        tell_of_absentee_ballots(folder)


def tell_of_absentee_ballots(folder: Folder) -> None:
    """Show the notice to a person who has not decided. Call it only where a person is reading."""
    with suppress(PeerprofileError):  # the command itself will report a store that is unusable
        if not folder.store.exists():
            return
        with open_store(folder, check=False) as db:
            undecided = Consent.read(db).signing(None, time.time()) == "undecided"
        if undecided and (notice := _about(folder)["absentee_notice"]):
            say(notice, err=True)
            with open_store(folder) as db:
                consent.mark_told(db, time.time())


def _about(folder: Folder) -> dict[str, Any]:
    """A running daemon is asked, since it may have been given settings as flags."""
    with suppress(NotRunningError):
        status = Client(folder.path).status()
        if "absentee" in status:
            return {field: status[field] for field in ("name", "absentee", "absentee_notice")}
    with open_store(folder) as db:
        return Consent.read(db).to_json(configure(folder).settings.absentee, time.time())
