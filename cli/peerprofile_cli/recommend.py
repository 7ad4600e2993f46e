"""The recommend command."""

from typing import Any

import click

from peerprofile.client import Client
from peerprofile.store.folder import Folder
from peerprofile.taste.items import KINDS
from peerprofile_cli.options import data_option, json_option
from peerprofile_cli.output import counted, print_json, say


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
@json_option
@data_option
def recommend(n: int, as_json: bool, folder: Folder, **options: Any) -> None:
    """Ask the peers nearest to your taste what to watch or read."""
    answer = Client(folder.path).recommend(n, **options)
    if as_json:
        print_json(answer)
        return
    if answer["age"] is not None:
        say(f"Nobody could be asked. This is your last list, from {_span(answer['age'])} ago.")
        say()
    for place, item in enumerate(answer["items"], 1):
        say(f"{place:>2}. {item['title']}  {item['url'] or ''}".rstrip())
        say(f"    {reason(item)}")
    if answer["items"]:
        say()
    if answer["asked"]:
        asked = counted(answer["asked"], "peer")
        say(f"{answer['voters']} of {asked} voted (radius {answer['radius']:.2f}).")
    for advice in answer["advice"]:
        say(advice)


def reason(item: dict[str, Any]) -> str:
    votes = f"{counted(item['votes'], 'nearby peer')} like{'s' * (item['votes'] == 1)} it"
    return f"{votes}; because you like {'; '.join(item['because'])}" if item["because"] else votes


def _span(seconds: float) -> str:
    for unit, size in (("day", 86_400), ("hour", 3600), ("minute", 60)):
        if seconds >= size:
            return counted(int(seconds // size), unit)
    return counted(int(seconds), "second")
