"""Commands on the watchlist. They work whether or not a daemon runs."""

from contextlib import suppress
from typing import Any

import click

from peerprofile.crowd.catalogue import Catalogue
from peerprofile.errors import NotRunningError, PeerprofileError
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from peerprofile.taste.items import KINDS
from peerprofile.watchlist import editing, letterboxd, radarr
from peerprofile.watchlist.entries import Entry, open_entries
from peerprofile.watchlist.view import SORTS, View
from peerprofile_cli.options import data_option, json_option
from peerprofile_cli.output import counted, print_json, say


@click.command()
@click.argument("item")
@click.option("--as-typed", is_flag=True, help="Take a name that nothing here knows.")
@json_option
@data_option
def want(item: str, as_typed: bool, as_json: bool, folder: Folder) -> None:
    """Put an item on your watchlist, which no peer sees.

    It is no longer recommended, and leaves the list once you rate it. A title is enough where a
    crowd or a friend has the item. Name any other as for `rate`, such as "Heat (1995)".
    """
    with open_store(folder) as db:
        entry = editing.want(db, folder, item, as_typed=as_typed)
    _answer(entry, f"{entry.item.label} is on your watchlist.", as_json)
    if not (as_json or entry.item.ids):
        titled = Catalogue.of(folder.path).titled(entry.item.title, 3)
        others = [each.item.name for each in titled if each.item.kind == entry.item.kind]
        if others and entry.item.name not in others:
            say(f"No crowd has it. If you meant {' or '.join(others)}, `unwant` this one.")


@click.command()
@click.argument("item")
@json_option
@data_option
def unwant(item: str, as_json: bool, folder: Folder) -> None:
    """Take an item off your watchlist."""
    with open_store(folder) as db:
        entry = editing.unwant(db, folder, item)
    _answer(entry, f"Took {entry.item.label} off your watchlist.", as_json)


@click.command()
@click.option(
    "--sort",
    type=click.Choice(SORTS),
    help="The newest, the best fit or by title. [default: added, or fit with --with]",
)
@click.option(
    "--with",
    "companions",
    multiple=True,
    metavar="NAME",
    help="Fit this friend too. It can repeat.",
)
@click.option("--kind", type=click.Choice(KINDS), help="Only this kind of item.")
@click.option("--genre", "genres", multiple=True, metavar="GENRE", help="Only this genre.")
@click.option("--letterboxd", "as_csv", is_flag=True, help="Print the films as Letterboxd's CSV.")
@json_option
@data_option
def watchlist(as_csv: bool, as_json: bool, folder: Folder, **options: Any) -> None:
    """List what you want to watch or read."""
    view = View(**options)
    if as_csv:
        if as_json or view.sort or view.companions or view.kind not in (None, "film"):
            raise click.UsageError("--letterboxd goes only with --genre")
        click.echo(letterboxd.to_csv(_chosen(folder, view)).encode(), nl=False)
        say("Import it to a list or your watchlist. Your profile would mark all as seen.", err=True)
        return
    entries = _by_fit(folder, view) if view.needs_fit else view.arrange(_chosen(folder, view))
    if as_json:
        print_json(entries)
        return
    for place, entry in enumerate(entries, 1):
        say(f"{place:>2}. {entry['title']}  {entry['url'] or ''}".rstrip())
        if entry["reason"]:
            say(f"    {entry['reason']}")
    if not entries and (view.kind or view.genres):
        say("Nothing on your watchlist is of that kind or genre.")
    elif not entries:
        say('Your watchlist is empty. Try `peerprofile want "Heat (1995)"`, or import one.')
    elif view.needs_fit and (unknown := sum(entry["score"] is None for entry in entries)):
        say()
        say(f"No friend or crowd likes {counted(unknown, 'item')} here, whose fit is unknown.")


@click.command("radarr")
@click.argument("choice", type=click.Choice(("on", "off", "renew")), required=False)
@json_option
@data_option
def radarr_list(choice: str | None, as_json: bool, folder: Folder) -> None:
    """Serve your watchlist's films at a URL that Radarr can follow.

    The URL holds a secret that opens nothing else. `renew` replaces it.
    """
    if choice:
        radarr.switch(folder, choice != "off", renew=choice == "renew")
    address = radarr.address(folder, folder.read(folder.api) if folder.is_locked() else None)
    if as_json:
        print_json(address)
        return
    if not address["path"]:
        say("Off. `peerprofile radarr on` makes a URL.")
        return
    say(address["url"] or f"While the daemon runs, its API serves the list at {address['path']}")
    say('In Radarr, give the URL under Settings, Import Lists, "StevenLu Custom".')
    say("A Radarr on another machine, or in a container, needs the `api` setting to reach it.")
    try:
        with open_store(folder) as db:
            say(f"It lists {counted(len(radarr.films(db, folder, None)), 'film')}.")
    except PeerprofileError as error:
        say(f"For now it answers 503, so that Radarr deletes nothing. {error}")


def _answer(entry: Entry, sentence: str, as_json: bool) -> None:
    if as_json:
        print_json(entry.to_json())
    else:
        say(sentence)


def _chosen(folder: Folder, view: View) -> list[Entry]:
    with open_store(folder) as db:
        return view.choose(open_entries(db, Catalogue.of(folder.path)))


def _by_fit(folder: Folder, view: View) -> list[dict[str, Any]]:
    """A running daemon is asked, since it can poll the friends who are present."""
    from peerprofile.client import Client

    with suppress(NotRunningError):
        return Client(folder.path).watchlist(**vars(view))
    from peerprofile.daemon.offline import OfflinePeer  # numpy is slow to load

    chosen = _chosen(folder, view)
    return view.arrange(chosen, OfflinePeer(folder).fit([e.item for e in chosen], view.companions))
