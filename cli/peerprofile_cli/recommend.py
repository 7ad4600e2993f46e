"""The commands for choosing: recommend, friend and genres."""

from collections.abc import Iterator
from typing import Any

import click

from peerprofile import shortcuts
from peerprofile.recommender.query import NO_GENRES, SOURCES
from peerprofile.store.folder import Folder
from peerprofile.taste.items import KINDS
from peerprofile_cli.options import data_option, json_option
from peerprofile_cli.output import counted, print_json, print_table, say, span
from peerprofile_cli.person import tell_of_absentee_ballots

# From this many voters on, a swarm is too large to be called friends who are away.
_MANY = 100


@click.command()
@click.option(
    "-n", type=click.IntRange(min=1), default=10, metavar="N", help="How many. [default: 10]"
)
@click.option("--like", multiple=True, metavar="ITEM", help="More like this. It can repeat.")
@click.option(
    "--with",
    "companions",
    multiple=True,
    metavar="NAME",
    help="For you and this friend together. It can repeat.",
)
@click.option("--rewatch", is_flag=True, help="Allow what any of you likes already.")
@click.option("--kind", type=click.Choice(KINDS), help="Only this kind of item.")
@click.option("--since", type=int, metavar="YEAR", help="Only from this year on.")
@click.option("--until", type=int, metavar="YEAR", help="Only up to this year.")
@click.option(
    "--genre",
    "genres",
    multiple=True,
    metavar="GENRE",
    help="Only this genre. If it repeats, an item must have them all.",
)
@click.option("--lesser-known", is_flag=True, help="Leave out the most popular items.")
@click.option("--available", is_flag=True, help="Only what is on your Jellyfin or Plex.")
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
    answer = shortcuts.recommend(folder.path, n, **options)
    if as_json:
        print_json(answer)
        return
    if answer["age"] is not None:
        say(f"Nobody could be asked. This is your last list, from {span(answer['age'])} ago.")
        say()
    if answer["items"] and (heading := _heading(answer)):
        say(heading)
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


@click.command()
@click.argument("name", metavar="NAME|ID")
@click.option(
    "-n", type=click.IntRange(min=1), default=10, metavar="N", help="Of each list. [default: 10]"
)
@json_option
@data_option
def friend(name: str, n: int, as_json: bool, folder: Folder) -> None:
    """Show what you and a friend both like, and what is new to you.

    JSON has both lists whole.
    """
    view = shortcuts.friend(folder.path, name)
    if as_json:
        print_json(view)
        return
    who = view["name"] or view["id"][:8]
    signed = "" if view["age"] is None else f", on a ballot signed {span(view['age'])} ago"
    say(f"{who} shares {counted(view['likes'], 'like')}{signed}.")
    for heading, items in (
        ("You both like", view["both"]),
        (f"{who} likes, and you have not seen", view["unseen"]),
    ):
        say()
        say(f"{heading} ({len(items)})")
        for item in items[:n]:
            say(f"  - {item['title']}  {item['url'] or ''}".rstrip())
        if len(items) > n:
            say(f"  and {len(items) - n} more, which -n {len(items)} shows")


@click.command()
@click.option("--kind", type=click.Choice(KINDS), help="Only the genres of this kind of item.")
@json_option
@data_option
def genres(kind: str | None, as_json: bool, folder: Folder) -> None:
    """List the genres that `recommend --genre` takes."""
    known = shortcuts.genres(folder.path, kind)
    if as_json:
        print_json(known)
    elif known:
        print_table(("Genre", "Items"), ((each["genre"], each["items"]) for each in known))
    else:
        say(NO_GENRES)


def _heading(answer: dict[str, Any]) -> str:
    """Shows what the typed names were taken for."""
    like, group = "; ".join(answer.get("like", ())), answer.get("with")
    whom = f"{', '.join(['you', *group[:-1]])} and {group[-1]}" if group else ""
    if like:
        return f"More like {like}" + (f", for {whom}" if whom else "")
    return f"For {whom}" if whom else ""


def _turnout(answer: dict[str, Any]) -> Iterator[str]:
    if answer["asked"]:
        asked = counted(answer["asked"], "peer")
        yield f"{answer['voters']} of {asked} voted (radius {answer['radius']:.2f})."
    if reused := answer.get("reused"):
        yield f"Counted {counted(reused, 'unchanged vote')} from your last query."
    if absent := answer.get("absent"):
        # A kept ballot also stands for a member who was not asked: with no daemon, or in a large
        # swarm for want of an address.
        whose = counted(absent, "member")
        if answer["asked"] and answer["asked"] + answer["reused"] + absent < _MANY:
            whose += " who is away" if absent == 1 else " who are away"
        else:
            whose += " from this disk"
        ages = dict.fromkeys(map(span, (answer["absent_age"] or {}).values()))
        signed = f", signed {' to '.join(ages)} ago" if ages else ""
        yield f"Counted the {'ballot' if absent == 1 else 'ballots'} of {whose}{signed}."
