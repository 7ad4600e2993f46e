"""The demo-user command."""

from pathlib import Path

import click

from peerprofile.store.folder import Folder
from peerprofile_cli.lab_options import RATINGS_HELP
from peerprofile_cli.options import data_option
from peerprofile_cli.output import counted, say
from peerprofile_cli.ratings import tell_daemon


@click.command("demo-user")
@click.option(
    "--claims",
    type=click.Path(path_type=Path),
    required=True,
    metavar="DIR",
    help="A folder that the peers share, which records who is taken.",
)
@click.option(
    "--ratings",
    type=click.Path(path_type=Path),
    help=f"{RATINGS_HELP} [default: real films and generated raters]",
)
@data_option
def demo_user(claims: Path, ratings: Path | None, folder: Folder) -> None:
    """Give an empty peer the ratings of a demo user.

    Each peer takes the next user that no other has. A peer that has ratings is left as it is.
    """
    from peerprofile.lab.demo.claims import adopt

    if taken := adopt(folder, claims, ratings):
        tell_daemon(folder)
        say(f"This peer is demo user {taken[0]}, with {counted(taken[1], 'rating')}.")
    else:
        say("This peer has ratings already, and keeps them.")
