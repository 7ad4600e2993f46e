"""Commands on the person's own ratings. They work whether or not a daemon runs."""

import os
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import click

from peerprofile.errors import NotRunningError, PeerprofileError
from peerprofile.store import ratings as stored
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from peerprofile.taste.items import KINDS
from peerprofile.taste.matching import is_opaque, title_and_maker
from peerprofile.taste.ratings import Rating
from peerprofile_cli.options import data_option, json_option
from peerprofile_cli.output import print_json, say


def tell_daemon(folder: Folder) -> None:
    """Have a running daemon act on a change at once. The change is saved whatever it answers."""
    if not folder.api.exists():
        return
    from peerprofile.client import Client

    try:
        Client(folder.path).request("POST", "/v1/reload")
    except NotRunningError:
        pass
    except PeerprofileError as error:
        say(f"Saved, but the daemon was not told. {error}", err=True)


@contextmanager
def _changing(folder: Folder) -> Iterator[sqlite3.Connection]:
    with open_store(folder) as db:
        yield db
    tell_daemon(folder)


def _answer(rating: Rating, sentence: str, as_json: bool) -> None:
    if as_json:
        print_json(rating.to_json())
    else:
        say(sentence)


# Unknown options are let through so that `rate Heat -1` is told about stars, not about flags.
@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("item")
@click.argument("stars")
@click.option(
    "--private/--shared",
    default=None,
    help="Keep it from other peers, or stop doing so. [default: as it was, else shared]",
)
@json_option
@data_option
def rate(item: str, stars: str, private: bool | None, as_json: bool, folder: Folder) -> None:
    """Give an item 0.5 to 5 stars.

    An item that you, a crowd or a friend has can be typed loosely, as in "the matrix 1999" or
    "Kindred by Octavia Butler". Name any other in full, so that it matches other people's:

    \b
      "Heat (1995)"    "Fargo (2014 series)"    "Low (artist)"
      "Dune (book by Frank Herbert)"    "Trust (album by Low)"    "Azul (2017 game)"
    """
    from peerprofile.store.lookup import DoubtfulRating, Lookup

    try:
        value = float(stars.replace(",", "."))
    except ValueError:
        raise click.UsageError(f'"{stars}" is not a rating: give 0.5 to 5 stars') from None
    with _changing(folder) as db:
        rating = Lookup(db, folder).rate(item, value, private)
    stars = f"{value:g} star{'' if value == 1 else 's'}{', private' if rating.private else ''}"
    if as_json:
        print_json(rating.to_json())
        return
    say(f"Rated {rating.item.label}: {stars}.")
    if is_opaque(rating.item):
        say(f"It matches only this exact spelling. {_how_to_name(rating.item.title)}")
    if isinstance(rating, DoubtfulRating):
        names = " or ".join(f'"{name}"' for name in rating.did_you_mean)
        say(f'Did you mean {names}? Then rate that, and run `peerprofile unrate "{rating.name}"`.')


def _how_to_name(typed: str) -> str:
    film = 'A film is named with its year: "Heat (1995)".'
    if not title_and_maker(typed):
        return film
    return f'{film} A book is named with its author: "Dune (book by Frank Herbert)".'


@click.command()
@click.argument("item")
@json_option
@data_option
def seen(item: str, as_json: bool, folder: Folder) -> None:
    """Say that you know an item, without rating it. `unrate` undoes it."""
    from peerprofile.store.lookup import Lookup

    with _changing(folder) as db:
        rating = Lookup(db, folder).mark_seen(item)
    _answer(rating, f"You have seen {rating.item.label}. It will not be recommended.", as_json)


@click.command()
@click.argument("item")
@json_option
@data_option
def unrate(item: str, as_json: bool, folder: Folder) -> None:
    """Forget a rating, or that an item was seen or dismissed."""
    with _changing(folder) as db:
        rating = stored.unrate(db, item)
    _answer(rating, f"Forgot {rating.item.label}.", as_json)


@click.command()
@click.argument("item")
@json_option
@data_option
def dismiss(item: str, as_json: bool, folder: Folder) -> None:
    """Stop recommending an item. `unrate` undoes it."""
    from peerprofile.store.lookup import Lookup

    with _changing(folder) as db:
        rating = Lookup(db, folder).dismiss(item)
    _answer(rating, f"{rating.item.label} will not be recommended.", as_json)


@click.command()
@click.argument("item")
@json_option
@data_option
def private(item: str, as_json: bool, folder: Folder) -> None:
    """Keep an item from other peers. It still shapes your recommendations."""
    with _changing(folder) as db:
        rating = stored.set_private(db, item, True)
    _answer(rating, f"{rating.item.label} is private.", as_json)


@click.command()
@click.argument("item")
@json_option
@data_option
def share(item: str, as_json: bool, folder: Folder) -> None:
    """Undo `private`. Only likes are ever shared."""
    with _changing(folder) as db:
        rating = stored.set_private(db, item, False)
    _answer(
        rating, f"{rating.item.label} is not private: if it is a like, peers may see it.", as_json
    )


@click.command()
@click.option("--all", "everything", is_flag=True, help="Also what was only seen or dismissed.")
@click.option("--kind", type=click.Choice(KINDS), help="Only this kind of item.")
@json_option
@data_option
def ratings(everything: bool, kind: str | None, as_json: bool, folder: Folder) -> None:
    """List your ratings, best first."""
    with open_store(folder) as db:
        found = [rating for rating in stored.load(db) if kind in (None, rating.item.kind)]
    shown = [rating for rating in found if everything or rating.stars is not None]
    shown.sort(key=lambda rating: (-(rating.stars or 0), rating.name.casefold()))
    if as_json:
        print_json([rating.to_json() for rating in shown])
        return
    if shown:
        # Not print_table: it takes seconds over a few thousand rows.
        say("Stars  Item")
        for rating in shown:
            say(f"{f'{rating.stars:g}' if rating.stars else '-':<5}  {rating.name}{_notes(rating)}")
    else:
        say('No ratings yet. Try `peerprofile import FILE` or `peerprofile rate "Heat (1995)" 4`.')
    if len(found) > len(shown):
        say(
            f"Seen or dismissed, not rated: {len(found) - len(shown):,}. --all lists them.",
            err=True,
        )


def _notes(rating: Rating) -> str:
    notes = {
        "private": rating.private,
        "dismissed": rating.dismissed,
        "seen": rating.stars is None and not rating.dismissed,
        "from plays" if rating.item.kind == "artist" else "from a heart": rating.inferred,
        "kind guessed": rating.guessed,
    }
    return "".join(f"  · {note}" for note, applies in notes.items() if applies)


@click.command()
@click.argument("file", required=False, type=click.Path(dir_okay=False, path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Write JSON. [default: if FILE is .json]")
@data_option
def export(file: Path | None, as_json: bool, folder: Folder) -> None:
    """Write your ratings and watchlist as CSV or JSON.

    `import` reads it back. Private items are included.
    Without FILE, it goes to standard output.
    """
    from peerprofile.store.transfer import export_text

    with open_store(folder) as db:
        text = export_text(db, as_json=as_json or bool(file and file.suffix.lower() == ".json"))
    if file is None or str(file) == "-":
        click.echo(text.encode(), nl=False)
        return
    if file.resolve() in (folder.store.resolve(), folder.key.resolve()):
        raise PeerprofileError(f"{file} belongs to the data folder. Export to another file.")
    try:
        _write_whole(file, text.encode())
    except OSError as error:
        raise PeerprofileError(
            f"Cannot write {file}: {error.strerror}. Check the folder, its space and permissions."
        ) from None
    say(f"Wrote {file}.")


def _write_whole(file: Path, content: bytes) -> None:
    """Replace a file only once the new one is on the disk, so that an earlier backup survives."""
    if file.exists() and not file.is_file():  # a device or a pipe
        file.write_bytes(content)
        return
    target = file.resolve()
    descriptor, draft = tempfile.mkstemp(".part", dir=target.parent)
    try:
        with open(descriptor, "wb") as out:
            out.write(content)
            out.flush()
            os.fsync(descriptor)
        os.replace(draft, target)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(draft)
