"""The demo command."""

import signal
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING

import click

from peerprofile.store.folder import Folder
from peerprofile_cli import lab_options
from peerprofile_cli.output import counted, print_table, progress, say

if TYPE_CHECKING:
    from peerprofile.lab.data.datasets import DataSet
    from peerprofile.lab.demo.local_swarm import LocalSwarm
    from peerprofile.recommender.ranking import Recommendation

_BUILT_IN_PEERS = 120
_PEOPLE_SHOWN = 3
_ROWS_SHOWN = 6


@click.command()
@click.option(
    "--ratings",
    type=click.Path(path_type=Path),
    help=f"{lab_options.RATINGS_HELP} [default: real films and generated raters]",
)
@lab_options.like_option
@lab_options.peers_option
@lab_options.rounds_option(60)
@lab_options.recommendations_option
@click.option("--keep", is_flag=True, help="Stay up, and print an invite to join with.")
@click.option("--data", hidden=True, expose_value=False)
def demo(
    ratings: Path | None,
    like: float | None,
    peers: int | None,
    rounds: int,
    recommendations: Path | None,
    keep: bool,
) -> None:
    """Run a swarm on this machine, and see what it recommends.

    It works in a temporary folder, and leaves your own peer alone.
    """
    from peerprofile.lab.data import builtin, datasets
    from peerprofile.lab.demo.local_swarm import LocalSwarm

    if ratings:
        data = lab_options.read(ratings, like, peers, 0)
    else:
        data = builtin.builtin(peers or _BUILT_IN_PEERS, 0)
    say(f"{data.name}: starting {counted(len(data.people), 'daemon')}, one for each person.")
    say(data.note)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with LocalSwarm(data) as swarm:
        with progress("Starting daemons") as shown:
            swarm.join(shown)
        with progress(f"Gossiping for {counted(rounds, 'round')}") as shown:
            swarm.run(rounds, shown)
        examples = list(data.people)[:_PEOPLE_SHOWN]
        with progress("Polling") as shown:
            lists = swarm.poll(list(data.people) if recommendations else examples, shown)
        for user in examples:
            _show(data, user, lists[user])
        _summarise(swarm)
        if recommendations:
            items = {user: [found.item for found in top] for user, top in lists.items()}
            datasets.write_recommendations(recommendations, data, items)
            say(f"Wrote {recommendations}.")
        if keep:
            _stay_up(swarm)


def _show(data: "DataSet", user: str, top: "list[Recommendation]") -> None:
    best = sorted(data.people[user], key=lambda rating: -(rating.stars or 0))
    likes = [rating.item.label for rating in best[: len(data.likes(user))][:_ROWS_SHOWN]]
    offers = [(found.item.label, found.votes) for found in top[:_ROWS_SHOWN]]
    rows = [(like or "", *(offer or ("", ""))) for like, offer in zip_longest(likes, offers)]
    who = f"User {user}" if user.isdigit() else user
    say()
    print_table((f"{who} likes", "The swarm recommends", "Votes"), rows)


def _summarise(swarm: "LocalSwarm") -> None:
    statuses = swarm.statuses()
    exchanges = sum(status["exchanges"] for status in statuses)
    failed = sum(sum(status["failures"].values()) for status in statuses)
    links = sum(status["links"] for status in statuses) // 2
    say()
    say(f"{exchanges:,} exchanges over HTTP ({failed:,} failed) made {counted(links, 'link')}.")


def _stay_up(swarm: "LocalSwarm") -> None:
    swarm.keep()
    say()
    say("The swarm stays up until Ctrl-C. Join it with your own ratings, from another terminal:")
    say()
    say(f"    peerprofile run --join {swarm.invite}")
    say()
    say(f"Or see the web page of {swarm.founder}: {Folder(swarm.folder).page_link()}")
    try:
        swarm.wait()
    except KeyboardInterrupt:
        say("Stopped.")
