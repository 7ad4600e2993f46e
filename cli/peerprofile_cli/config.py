"""The config command."""

from pathlib import Path
from typing import Any

import click

from peerprofile.daemon.config.layers import configure, overview
from peerprofile.store.folder import Folder
from peerprofile_cli.options import data_option, json_option
from peerprofile_cli.output import print_json, print_table, say
from peerprofile_cli.run import settings_options


@click.command()
@settings_options
@json_option
@data_option
def config(folder: Folder, config: Path | None, as_json: bool, **flags: Any) -> None:
    """Show each setting, and where its value comes from.

    These are what `peerprofile run` would use, given the same flags. Secrets are hidden.
    """
    rows = overview(folder, configure(folder, flags, config))
    if as_json:
        print_json(rows)
        return
    say(f"The data folder is {folder.path}.")
    say()
    lines = [(name, _text(row["value"]), row["source"]) for name, row in rows.items()]
    print_table(("Setting", "Value", "From"), lines)


def _text(value: object) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(value) or "-"
    if isinstance(value, bool):
        return str(value).lower()
    return "-" if value is None else str(value)
