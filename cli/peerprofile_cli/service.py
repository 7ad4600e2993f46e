"""The service commands."""

import sys
from pathlib import Path

import click

from peerprofile.daemon.config.layers import configure, variable
from peerprofile.service import control
from peerprofile.service.log import LogFile
from peerprofile.store.folder import Folder
from peerprofile_cli.options import data_option, json_option
from peerprofile_cli.output import print_json, say
from peerprofile_cli.run import run

_config_option = click.option(
    "--config",
    type=click.Path(path_type=Path),
    metavar="FILE",
    envvar=variable("config"),
    help="A TOML file of settings. [default: settings.toml in the data folder]",
)


@click.group()
def service() -> None:
    """Run your peer at login, with no terminal."""


@service.command()
@click.option("--print", "only_print", is_flag=True, help="Only show what would be written.")
@_config_option
@data_option
def install(only_print: bool, config: Path | None, folder: Folder) -> None:
    """Start your peer now, and at each login.

    It needs no administrator. Run it again after an upgrade or a change of settings, to restart
    the peer.
    """
    manager = control.manager_of(folder, config)
    if only_print:
        say(f"This {manager.kind} would be written to {manager.file}:", err=True)
        click.echo(manager.definition(), nl=False)
        return
    # Settings that are wrong would otherwise show only in the log.
    settings, sources = configure(folder, {}, config)
    from_shell = [name for name, source in sources.items() if source == variable(name)]
    if from_shell:
        say(
            f"The service does not get {', '.join(map(variable, from_shell))} from this terminal. "
            f"Put settings in {config or folder.settings}, and join with `peerprofile join`.",
            err=True,
        )
    if control.install(manager, has_api=settings.api != "off"):
        say("Your peer is running, and will start at each login.")
    else:
        say("Your peer will start at each login.")
        say("You have started it by hand already. Stop that one, and the service takes over.")
    say(f"Its log is {manager.job.log}.")
    if settings.api != "off":
        say("`peerprofile open` shows its page.")


@service.command()
@data_option
def uninstall(folder: Folder) -> None:
    """Stop your peer, and start it no more. Your ratings stay."""
    if control.uninstall(control.manager_of(folder)):
        say(f"Removed the service. Your ratings and your swarm stay in {folder.path}.")
    else:
        say(f"No service is installed for {folder.path}.")
    if folder.is_locked():
        say("A daemon that was started by hand is still running.")


@service.command()
@json_option
@data_option
def status(as_json: bool, folder: Folder) -> None:
    """Say whether your peer starts at login, and where its log is.

    The exit code is 1 unless the service is on and a daemon is running.
    """
    found = control.status(control.manager_of(folder))
    if as_json:
        print_json(found)
    elif not found["installed"]:
        say("No service is installed. `peerprofile service install` starts your peer at login.")
        if found["running"]:
            say("A daemon that was started by hand is running.")
    else:
        if found["enabled"]:
            say(f"Your peer starts at login, as the {found['kind']} {found['file']}.")
        else:
            say(f"The {found['kind']} {found['file']} is turned off, or out of reach from here.")
        say("It is running." if found["running"] else f"It is not running. {found['error'] or ''}")
        if not (found["enabled"] and found["running"]):
            say("`peerprofile service install` starts it afresh.")
        say(f"Its log is {found['log']}.")
    if not (found["enabled"] and found["running"]):
        click.get_current_context().exit(1)


@service.command("run", hidden=True)
@_config_option
@data_option
def run_as_service(config: Path | None, folder: Folder) -> None:
    """What the service runs: `run`, with its output in the log."""
    folder.create()
    sys.stdout = sys.stderr = LogFile(folder.log)
    control.wait_for_folder(
        folder, lambda: say("Another daemon is running on this folder. Waiting until it stops.")
    )
    click.get_current_context().invoke(run, folder=folder, config=config)
