"""The crowd commands: add, list and remove."""

import sys
import textwrap
from pathlib import Path

import click

from peerprofile.crowd.published import PUBLISHED, TERMS, PublishedSet
from peerprofile.crowd.storage import Crowd, Crowds
from peerprofile.errors import PeerprofileError
from peerprofile.store.folder import Folder
from peerprofile.taste.items import KINDS
from peerprofile_cli.options import data_option, json_option
from peerprofile_cli.output import counted, print_json, print_table, progress, say


@click.group()
def crowd() -> None:
    """Keep a public set of ratings on this machine, as stand-in voters."""


@crowd.command()
@click.argument("source", metavar="NAME|PATH")
@click.option("--yes", "-y", is_flag=True, help="Accept a named set's terms without being asked.")
@click.option("--name", help="What to call a PATH's crowd. [default: its file's name]")
@click.option("--kind", type=click.Choice(KINDS), help="What a table's items are.")
@click.option(
    "--like", type=float, metavar="VALUE", help="The least value in a table that is a like."
)
@json_option
@data_option
def add(
    source: str,
    yes: bool,
    name: str | None,
    kind: str | None,
    like: float | None,
    as_json: bool,
    folder: Folder,
) -> None:
    """Download a data set, or read one from disk.

    NAME is ml-latest-small or ml-32m. PATH is a MovieLens folder or zip, or any table of
    user,item,rating lines. Nothing of a crowd, and nothing that you ask it, leaves this machine.
    """
    from peerprofile.crowd import install
    from peerprofile.crowd.convert import Reading

    crowds, path = Crowds(folder.path), Path(source).expanduser()
    if path.exists():
        with progress(f"Reading {path.name or source}") as advance:
            added = install.add_path(crowds, path, name, Reading(kind, like), advance)
    elif published := PUBLISHED.get(source):
        if (name, kind, like) != (None, None, None):
            raise click.UsageError("--name, --kind and --like are for a PATH")
        _agree(published, yes)
        with progress(f"Downloading {source}") as advance:
            install.fetch(crowds, published, advance)
        with progress(f"Reading {source}") as advance:
            added = install.add_fetched(crowds, published, advance)
    else:
        raise PeerprofileError(
            f"{source} is neither a file nor a set that can be downloaded: "
            f"those are {' and '.join(PUBLISHED)}."
        )
    if as_json:
        print_json(added.to_json())
    else:
        _report(added)


@crowd.command("list")
@json_option
@data_option
def list_crowds(as_json: bool, folder: Folder) -> None:
    """Show the crowds on this machine."""
    crowds = Crowds(folder.path).describe()
    if as_json:
        print_json(crowds)
        return
    rows = [
        (
            each["name"],
            *(f"{each[field]:,}" for field in ("people", "items", "ratings")),
            ", ".join(each["kinds"]),
            f"{each['bytes'] / 1e6:.1f} MB",
        )
        for each in crowds
        if "error" not in each
    ]
    if rows:
        print_table(("Name", "People", "Items", "Ratings", "Kinds", "On disk"), rows)
    for each in crowds:
        if "error" in each:
            say(each["error"])
    if not crowds:
        say("There is no crowd yet. `peerprofile crowd add NAME` downloads one of these:")
        for published in PUBLISHED.values():
            say(f"  {published.name}: {published.about} ({published.megabytes} MB)")


@crowd.command()
@click.argument("name")
@json_option
@data_option
def remove(name: str, as_json: bool, folder: Folder) -> None:
    """Delete a crowd. Your ratings stay."""
    Crowds(folder.path).remove(name)
    if as_json:
        print_json({"removed": name})
    else:
        say(f"Removed the crowd {name}.")


def _agree(published: PublishedSet, yes: bool) -> None:
    say(f"{published.name}: {published.about}.", err=True)
    say(f"It is a download of about {published.megabytes} MB, from {published.url}", err=True)
    for line in ("", *textwrap.wrap(TERMS, 80), f"The full terms: {published.terms_url}", ""):
        say(line, err=True)
    try:
        agreed = yes or click.confirm("Accept these terms and download it?", err=True)
    except click.Abort:
        if sys.stdin.isatty():
            raise
        say(err=True)
        agreed = False
    if not agreed:
        raise PeerprofileError("Nothing was downloaded. In a script, --yes accepts the terms.")


def _report(added: Crowd) -> None:
    summary = added.summary
    say(
        f"Added the crowd {added.name}: {counted(summary.ratings, 'rating')} of "
        f"{counted(summary.items, 'item')} by {summary.people:,} people."
    )
    if not summary.movielens:
        say(f"{summary.note} If that is wrong, add it again with --like.")
    if summary.skipped:
        say(f"Skipped {counted(summary.skipped, 'line')} that could not be read.")
    if summary.kinds == ["other"]:
        say("Its items have no kind. If they are titles, add it again with --kind.")
    say("Next: `peerprofile recommend`.")
