"""The posters command. It works whether or not a daemon runs."""

import sys
from contextlib import suppress
from typing import Any

import click

from peerprofile.client import Client
from peerprofile.errors import NotRunningError
from peerprofile.posters import switches
from peerprofile.posters.sources import SOURCES
from peerprofile.store.folder import Folder
from peerprofile_cli.options import data_option, json_option
from peerprofile_cli.output import print_json, say


@click.command()
@click.argument("choice", type=click.Choice(("on", "off")), required=False)
@click.argument("source", type=click.Choice(tuple(SOURCES)), required=False)
@json_option
@data_option
def posters(choice: str | None, source: str | None, as_json: bool, folder: Folder) -> None:
    """Show posters and covers on the web page, or stop.

    Each source is off until you turn it on, since it learns what the page pictures. tmdb asks for
    your own key, or reads it from standard input. `off` deletes what was fetched, and with no
    source turns all of them off.
    """
    if choice == "on":
        if not source:
            raise click.UsageError(f"Name the source to turn on: {', '.join(SOURCES)}")
        switches.switch(folder, source, True, _key() if SOURCES[source].needs_key else None)
    elif choice == "off":
        for name in [source] if source else SOURCES:
            switches.switch(folder, name, False)
    about = _about(folder)
    if as_json:
        print_json(about)
        return
    for each in about["sources"]:
        say(f"{each['name']:<12} {'on' if each['on'] else 'off':<4} {each['tells']}")
        for line in filter(None, (each["on"] and each["credit"], each["problem"])):
            say(f"{'':<17} {line}")
    if not about["kinds"]:
        say("`peerprofile posters on SOURCE` turns one on.")


def _key() -> str:
    """Never an argument, which other users and the shell's history would see."""
    if sys.stdin.isatty():
        prompt = "Your key, from https://www.themoviedb.org/settings/api"
        return str(click.prompt(prompt, hide_input=True, err=True))
    return sys.stdin.buffer.readline(2000).decode(errors="replace")


def _about(folder: Folder) -> dict[str, Any]:
    """Only a running daemon knows whether a source is failing."""
    with suppress(NotRunningError):
        return dict(Client(folder.path).request("GET", "/v1/posters"))
    return switches.describe(folder)
