"""The run command."""

import logging
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from peerprofile.daemon.config.layers import configure, flag
from peerprofile.daemon.config.settings import SETTINGS
from peerprofile.store.folder import Folder
from peerprofile_cli.options import data_option
from peerprofile_cli.output import say

if TYPE_CHECKING:
    from peerprofile.daemon.daemon import Daemon

Function = TypeVar("Function", bound=Callable[..., Any])

_log = logging.getLogger("peerprofile")


def settings_options(command: Function) -> Function:
    """A flag for each setting, and --config. The secret has none: `ps` would show it."""
    for name, setting in reversed(SETTINGS.items()):
        about, default = setting.metadata, setting.default
        shown = about.get("unset") or (str(default).lower() if default not in (None, ()) else "")
        text = about["help"] + (f" [default: {shown}]" if shown else "")
        if about["form"] == "BOOL":
            both = f"{flag(name)}/--no-{flag(name)[2:]}"
            command = click.option(both, default=None, help=text)(command)
        elif name != "secret":
            option = click.option(
                flag(name), metavar=about["form"], multiple=default == (), help=text
            )
            command = option(command)
    return click.option(
        "--config",
        type=click.Path(path_type=Path),
        metavar="FILE",
        help="A TOML file of settings. [default: settings.toml in the data folder]",
    )(command)


@click.command()
@settings_options
@data_option
def run(folder: Folder, config: Path | None, **flags: Any) -> None:
    """Run your peer, until Ctrl-C.

    The first run founds a swarm, or joins one with --join. Later runs remember it.
    """
    from peerprofile.daemon import runtime

    runtime.exit_when_signalled()
    settings = configure(folder, flags, config).settings
    from peerprofile.api.server import serve_api
    from peerprofile.daemon.daemon import Daemon

    runtime.start_log(settings.log_format, settings.log_level)
    runtime.raise_file_limit()
    runtime.run(runtime.until_signalled(_serve(Daemon(folder, settings, serve_api=serve_api))))
    runtime.exit_now()


async def _serve(daemon: "Daemon") -> None:
    import asyncio

    from peerprofile.daemon.readiness import tell_systemd

    async with daemon:
        _welcome(daemon)
        tell_systemd()
        state, seeds = "alone", dict[str, str]()
        while True:
            status = daemon.status()
            for seed in status["seeds"] if status["state"] == "alone" else ():
                if seed["outcome"] not in ("untried", "self", seeds.get(seed["address"])):
                    seeds[seed["address"]] = seed["outcome"]
                    if seed["outcome"] != "answered":
                        _log.warning("Still trying %s. %s", seed["address"], seed["detail"])
            # Waking and settling again is routine, so only the first settling is news.
            if status["state"] != state and (state, status["state"]) != ("settled", "learning"):
                state = status["state"]
                _log.info(_CHANGES[state].format(**status))
            await asyncio.sleep(5 if state == "settled" else 0.5)


_CHANGES = {
    "alone": "No other peer answers. Still trying.",
    "learning": "Met the swarm, and is looking for people with your taste.",
    "settled": "Settled. Links: {links}. Peers known: {known}.",
}


def _welcome(daemon: "Daemon") -> None:
    status = daemon.status()
    _log.info(
        "Peer %s listens on %s. Its data is in %s.",
        status["id"][:8],
        status["listen"],
        daemon.folder.path,
    )
    if daemon.api:
        _log.info("The local API is at %s. `peerprofile open` shows its page.", daemon.api)
    if status["absentee_notice"]:
        _log.warning("`peerprofile absentee` has a question for you: may members keep your likes?")
    if not daemon.founded:
        return
    _log.info("Founded a new swarm. To invite a friend, send what `peerprofile invite` prints.")
    # An invite holds the secret, so it goes to a terminal but never into a log.
    if sys.stdout.isatty():
        say()
        say("A friend joins with this. Send it privately: whoever has it can see members' likes.")
        say()
        say(f"    peerprofile run --join {daemon.invite()}")
        say()
