"""The recommend command."""

from collections.abc import Iterator
from typing import Any

import click

from peerprofile import anytime
from peerprofile.recommender.query import SOURCES
from peerprofile.store.folder import Folder
from peerprofile.taste.items import KINDS
from peerprofile_cli.options import data_option, json_option
from peerprofile_cli.output import counted, print_json, say, span
from peerprofile_cli.person import tell_of_absentee_ballots


@click.command()
@click.option(
    "-n", type=click.IntRange(min=1), default=10, metavar="N", help="How many. [default: 10]"
)
@click.option(
    "--radius",
    type=click.FloatRange(min=0),
    metavar="D",
    help="Ask the peers within this distance of your profile. 2 is everyone known.",
)
@click.option("--voters", type=click.IntRange(min=1), metavar="N", help="Ask this many peers.")
@click.option(
    "--rank",
    type=click.Choice(("ridge", "votes")),
    help="Weigh the voters by your taste, or count plain votes. [default: ridge]",
)
@click.option("--kind", type=click.Choice(KINDS), help="Only this kind of item.")
@click.option(
    "--from",
    "source",
    type=click.Choice(SOURCES),
    help="Whose votes count: your swarm's, a crowd's, or both. [default: all]",
)
@json_option
@data_option
def recommend(n: int, as_json: bool, folder: Folder, **options: Any) -> None:
    """Ask your friends and your crowds what to watch or read.

    Friends who are away vote with the ballots that they left. It needs no daemon for those,
    nor for a crowd.
    """
    answer = anytime.recommend(folder.path, n, **options)
    if as_json:
        print_json(answer)
        return
    if answer["age"] is not None:
        say(f"Nobody could be asked. This is your last list, from {span(answer['age'])} ago.")
        say()
    for place, item in enumerate(answer["items"], 1):
        say(f"{place:>2}. {item['title']}  {item['url'] or ''}".rstrip())
        # A daemon of the first release, not yet restarted, gives no sentence.
        say(f"    {item.get('reason') or counted(item['votes'], 'vote')}")
    if answer["items"]:
        say()
    if second := answer.get("from_friends"):
        say("From your friends")
        for item in second:
            say(f"  - {item['title']}  {item['url'] or ''}".rstrip())
            say(f"    {item['reason']}")
        say()
    for line in (*_turnout(answer), *answer["advice"]):
        say(line)
    tell_of_absentee_ballots(folder)


def _turnout(answer: dict[str, Any]) -> Iterator[str]:
    if answer["asked"]:
        asked = counted(answer["asked"], "peer")
        yield f"{answer['voters']} of {asked} voted (radius {answer['radius']:.2f})."
    if absent := answer.get("absent"):
        ballots = (
            "ballot of 1 member who is" if absent == 1 else f"ballots of {absent} members who are"
        )
        ages = dict.fromkeys(map(span, (answer["absent_age"] or {}).values()))
        yield f"Counted the {ballots} away" + (
            f", signed {' to '.join(ages)} ago." if ages else "."
        )
