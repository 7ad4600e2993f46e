"""Options that the commands which run a whole swarm share."""

import os
from pathlib import Path

import click

from peerprofile.errors import PeerprofileError

RATINGS_HELP = "A MovieLens folder or zip, or a user,item,rating CSV."


def _writable(ctx: click.Context, _: click.Parameter, path: Path | None) -> Path | None:
    """Found out before a long run, and not after it."""
    if path and not os.access(path if path.exists() else path.parent, os.W_OK):
        raise PeerprofileError(f"Cannot write {path}. Choose a file in a folder that exists.")
    return path


ratings_option = click.option(
    "--ratings", type=click.Path(path_type=Path), required=True, help=RATINGS_HELP
)
like_option = click.option(
    "--like",
    type=float,
    metavar="VALUE",
    help="The least rating that is a like, on the file's own scale. [default: 3.5 of 5]",
)
peers_option = click.option(
    "--peers", type=click.IntRange(min=1), metavar="N", help="Use only this many of the people."
)
recommendations_option = click.option(
    "--recommendations",
    type=click.Path(dir_okay=False, path_type=Path),
    callback=_writable,
    metavar="OUT.csv",
    help="Poll for everyone's top 10, and write user,rank,item.",
)
seed_option = click.option("--seed", default=0, metavar="S", help="One seed gives one result.")
