"""Options that several commands share."""

from pathlib import Path

import click

from peerprofile.store.folder import Folder


def _folder(ctx: click.Context, _: click.Parameter, path: str | None) -> Folder:
    return Folder(path or ctx.find_root().params.get("data"))


data_option = click.option(
    "--data",
    "folder",
    type=click.Path(),
    metavar="FOLDER",
    callback=_folder,
    help="The data folder. [default: $PEERPROFILE_DATA, else the platform's]",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
plot_option = click.option(
    "--plot",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Write plots into this folder.",
)
