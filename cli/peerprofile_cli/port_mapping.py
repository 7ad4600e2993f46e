"""The port-mapping command."""

import click

from peerprofile.client import Client
from peerprofile.daemon.config.layers import configure
from peerprofile.daemon.config.port_mapping import is_agreed, to_remember
from peerprofile.daemon.state.saved_state import SavedState
from peerprofile.errors import NotRunningError, PeerprofileError
from peerprofile.store import state
from peerprofile.store.folder import Folder
from peerprofile_cli.options import data_option
from peerprofile_cli.output import say


@click.command("port-mapping")
@click.argument("choice", type=click.Choice(["on", "off"]), required=False)
@data_option
def port_mapping(choice: str | None, folder: Folder) -> None:
    """Ask your router to let friends in, by UPnP or NAT-PMP.

    A group needs one member whom the others can dial. `on` opens the peer port, never the local
    API, at the router of whichever network you are on, and closes it when the peer stops. Your
    choice is remembered. With no argument, this shows how things stand.
    """
    client, enabled = Client(folder.path), None if choice is None else choice == "on"
    try:
        network = client.network() if enabled is None else client.map_port(enabled)
    except NotRunningError:
        _while_stopped(folder, enabled)
        return
    mapping = network["port_mapping"]
    if enabled and not mapping["address"]:
        raise PeerprofileError(f"{mapping['detail']} It stays on, and the peer keeps trying.")
    say(mapping["detail"])
    if enabled:
        say("Friends elsewhere can join with what `peerprofile invite` prints from now on.")
    elif enabled is None and mapping["would_help"]:
        say("`peerprofile port-mapping on` asks it, so that friends elsewhere can dial this peer.")


def _while_stopped(folder: Folder, enabled: bool | None) -> None:
    settings = configure(folder).settings
    if enabled is None:
        enabled = is_agreed(settings, SavedState.read_if_any(folder))
    else:
        state.write(folder, to_remember(settings, enabled))
    say(f"When it next starts, the peer will {'' if enabled else 'not '}ask the router for a port.")
