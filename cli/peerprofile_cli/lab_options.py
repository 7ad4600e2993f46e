"""Options that the commands which run a whole swarm share."""

import math
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from peerprofile import limits
from peerprofile.errors import PeerprofileError
from peerprofile.protocol.swarm import OPERATORS

if TYPE_CHECKING:
    from peerprofile.crowd.storage import Crowd
    from peerprofile.lab.data.datasets import DataSet

RATINGS_HELP = "A MovieLens folder or zip, or a user,item,rating CSV."
DIMENSIONS = click.IntRange(1, limits.DIMENSIONS)
VOTERS = click.IntRange(1, limits.MOST_VOTERS)


class Number(click.FloatRange):
    """click's own range lets NaN through."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if math.isnan(number := super().convert(value, param, ctx)):
            self.fail(f"{value} is not a number", param, ctx)
        return number


class Several(click.ParamType):  # type: ignore[type-arg]  # generic only in the newest click
    """Values with commas between them."""

    name = "list"

    def __init__(self, each: click.IntRange) -> None:
        self._each = each

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return list(dict.fromkeys(self._each.convert(v, param, ctx) for v in value.split(",")))


def read(ratings: Path, like: float | None, peers: int | None, seed: int) -> "DataSet":
    from peerprofile.lab.data import datasets

    data = datasets.read(ratings, like)
    return data.sample(peers, seed) if peers else data


def read_crowd(
    path: Path | None, ratings: Path, data: "DataSet", like: float | None
) -> "list[Crowd]":
    """The crowd that every peer has, which lasts until the command ends."""
    from peerprofile.lab.data.crowds import shared_crowd

    if path is None:
        return []
    if path.resolve() == ratings.resolve():
        raise PeerprofileError("The crowd would hold the peers themselves. Give other people.")
    return [click.get_current_context().with_resource(shared_crowd(path, data, like))]


def rounds_option(default: int) -> Callable[[Any], Any]:
    told = f"For each peer. [default: {default}]"
    return click.option("--rounds", type=click.IntRange(1), default=default, metavar="N", help=told)


def _writable(ctx: click.Context, _: click.Parameter, path: Path | None) -> Path | None:
    """Found out before a long run, and not after it."""
    if path and not os.access(path if path.exists() else path.parent, os.W_OK):
        raise PeerprofileError(f"Cannot write {path}. Choose a file in a folder that exists.")
    return path


ratings_option = click.option(
    "--ratings", type=click.Path(path_type=Path), required=True, help=RATINGS_HELP
)
crowd_option = click.option(
    "--crowd",
    type=click.Path(path_type=Path),
    help="Give every peer this crowd: other people's ratings of the same items.",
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
seed_option = click.option(
    "--seed", type=click.IntRange(0), default=0, metavar="S", help="One seed gives one result."
)
operator_option = click.option(
    "--operator",
    type=click.Choice(OPERATORS),
    default="shift",
    help="The operator whose eigenvectors make the profile. [default: shift]",
)
groups_option = click.option(
    "--groups",
    type=click.IntRange(min=1),
    metavar="N",
    help="Run separate swarms of N people each, in the order of the ratings. [default: one swarm]",
)
awake_option = click.option(
    "--awake",
    type=Number(0, 1, min_open=True),
    default=1,
    metavar="SHARE",
    help="The share of the time that a peer is awake, in spells of about 30 rounds. [default: 1]",
)
processes_option = click.option(
    "--processes",
    type=click.IntRange(1, 32),
    metavar="N",
    help="Share the peers among N processes, on Linux. No result changes. [default: up to 8]",
)
