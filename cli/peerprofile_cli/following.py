"""Commands that follow the services where a person rates. They need no daemon."""

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from peerprofile.errors import PeerprofileError
from peerprofile.store import sources
from peerprofile.store.folder import Folder
from peerprofile_cli.options import data_option, json_option
from peerprofile_cli.output import print_json, say, span
from peerprofile_cli.ratings import tell_daemon

if TYPE_CHECKING:
    from peerprofile.sources.following import Candidate

_POLL_SECONDS = 2.0
_CODE_SECONDS = 600.0
_LONGEST_FILE = 2**20
_NOTHING = "You follow nothing. `peerprofile follow --help` lists the services."


def _file_option(name: str, help: str) -> Callable[[Any], Any]:
    return click.option(name, type=click.Path(path_type=Path), metavar="FILE", help=help)


# Extra arguments are let through, since click's complaint would repeat what may be a password.
@click.command(context_settings={"allow_extra_args": True})
@click.argument("service", required=False)
@click.argument("address", required=False)
@click.option("--user", metavar="NAME", help="Your user name at Jellyfin or Subsonic.")
@_file_option("--password-file", "Holds the password. [default: $PEERPROFILE_PASSWORD, or ask]")
@_file_option("--token-file", "Holds Plex's token. [default: $PEERPROFILE_TOKEN, or ask]")
@_file_option("--ca", "The certificate of your own authority, in PEM form.")
@click.option(
    "--private/--shared",
    default=None,
    help="Share none of this source's items. [default: as it was, else shared]",
)
@click.option("--yes", "-y", is_flag=True, help="Follow it without a preview.")
@json_option
@data_option
def follow(
    service: str | None, address: str | None, as_json: bool, folder: Folder, **flags: Any
) -> None:
    """Keep up with a service where you rate, or list those that you follow.

    \b
      letterboxd USER     new diary ratings and likes; a feed's URL does too
      goodreads URL       ratings and the to-read shelf, from a profile or a feed
      jellyfin URL        watched and favourites, by Quick Connect or with --user
      plex URL            watched and your own stars, with a token
      subsonic URL        stars, ratings and plays, with --user; Navidrome too
      listenbrainz USER   top artists

    It shows what it found, and asks before it keeps anything. Leave out an address that holds a
    secret, such as a Goodreads link with key=, and you are asked for it.
    """
    if click.get_current_context().args:
        raise click.UsageError("Give only a service and an address. A login is asked for")
    if service is None:
        _list(folder, as_json)
        return
    from peerprofile.sources.following import Candidate
    from peerprofile.sources.services import reader_for

    reader = reader_for(service)
    address = address or _ask(reader.asks, "Give an address or a user name after the service.")
    ca = _read(flags["ca"]) if flags["ca"] else None
    candidate = Candidate(folder, service, address, private=flags["private"], ca=ca)
    try:
        _sign_in(candidate, reader.needs, reader.service == "jellyfin", flags)
        if not (flags["yes"] or _is_agreed(candidate, folder, as_json)):
            return
        followed = candidate.follow(_picks(folder))
    finally:
        candidate.cancel()
    tell_daemon(folder)
    if as_json:
        print_json(followed)
        return
    say(f"Following {_title(followed)}. {followed['message']}")
    say("A running daemon syncs it every few hours, and `peerprofile sync` does so now.")
    if followed["service"] == "letterboxd":
        say("The feed has only your last 50 diary entries. For the rest, import your export.")


@click.command()
@click.argument("name")
@json_option
@data_option
def unfollow(name: str, as_json: bool, folder: Folder) -> None:
    """Stop following a source, and delete its login. Its ratings stay."""
    from peerprofile.sources import following

    following.unfollow(folder, name)
    if as_json:
        print_json({"unfollowed": name})
    else:
        say(f"Stopped following {name}, and deleted any login. The ratings that it gave stay.")


@click.command()
@click.argument("name", required=False)
@json_option
@data_option
def sync(name: str | None, as_json: bool, folder: Folder) -> None:
    """Fetch what is new from every source, or from one.

    It exits with 1 if any source failed, once it has tried them all.
    """
    from peerprofile.sources import sync as syncing

    results = []
    for each in [name] if name else sources.names(folder):
        results.append(synced := syncing.sync(folder, each, _picks(folder)))
        if not (as_json or synced["failure"]):
            say(f"{each}: {synced['message']}")
    tell_daemon(folder)
    if as_json:
        print_json(results)
    elif not results:
        say(_NOTHING)
    complaints = [sources.complaint(result) for result in results if result["failure"]]
    if len(complaints) > 1:  # An error is one line, which has no room for several causes.
        for complaint in complaints:
            say(complaint, err=True)
        raise PeerprofileError(f"{len(complaints)} of {len(results)} sources failed.")
    if complaints:
        raise PeerprofileError(complaints[0])


@click.command()
@click.argument("choice", type=click.Choice(("on", "off")))
@click.argument("name", required=False)
@json_option
@data_option
def playlist(choice: str, name: str | None, as_json: bool, folder: Folder) -> None:
    """Keep your picks in a private Jellyfin playlist, or stop that.

    Each sync refills it with films from that server. NAME picks one of several servers.
    """
    from peerprofile.sources import sync as syncing
    from peerprofile.sources.playlist import switch_playlist
    from peerprofile.sources.services.jellyfin import PLAYLIST_NAME

    name = switch_playlist(folder, name, choice == "on").name
    if choice == "on":
        syncing.sync(folder, name, _picks(folder))
        tell_daemon(folder)
    described = sources.describe_one(folder, name)
    if as_json:
        print_json(described)
    elif choice == "off":
        say("Off. The playlist stays in Jellyfin as it is, until you delete it there.")
    else:
        say(f'On. Each sync refills the playlist "{PLAYLIST_NAME}".')
        say(sources.complaint(described) if described["failure"] else described["message"])


def _list(folder: Folder, as_json: bool) -> None:
    described = sources.describe(folder)
    if as_json:
        print_json(described)
        return
    for source in described:
        notes = [note for note in ("private", "playlist") if source[note]]
        if source["synced"]:
            notes.append(f"synced {span(max(0, time.time() - source['synced']))} ago")
        say(", ".join((f"{source['name']}: {_title(source)}", *notes)))
        failing = f"Failing ({source['failure']}). " if source["failure"] else ""
        say(f"  {failing}{source['message']}")
    if not described:
        say(_NOTHING)


def _title(source: dict[str, Any]) -> str:
    user = f" as {source['user']}" if source["user"] else ""
    return f"{source['label']} at {source['address']}{user}"


def _sign_in(
    candidate: "Candidate", needs: tuple[str, ...], has_quick_connect: bool, flags: dict[str, Any]
) -> None:
    from peerprofile.sources.base import Login
    from peerprofile.sources.failures import Failure, SourceError

    given = {"user": flags["user"]}
    for secret in ("password", "token"):
        if file := flags[f"{secret}_file"]:
            given[secret] = _read(file).rstrip("\r\n")
    if has_quick_connect and not any(given.values()):
        try:
            candidate.sign_in(Login())
        except SourceError as error:
            if error.failure is not Failure.QUICK_CONNECT_OFF:
                raise
            say(str(error), err=True)
        else:
            _await_code(candidate)
            return
    if "user" in needs and not given["user"]:
        given["user"] = _ask("User name", "Give your user name with --user.")
    for secret in {"password", "token"}.intersection(needs).difference(given):
        variable = f"PEERPROFILE_{secret.upper()}"
        if (value := os.environ.get(variable)) is None:
            advice = f"Give the {secret} in {variable}, or with --{secret}-file."
            value = _ask(secret.title(), advice, hidden=True)
        given[secret] = value
    candidate.sign_in(Login(**given))


def _await_code(candidate: "Candidate") -> None:
    say(f"{candidate.instruction()} To use a password instead, add --user.", err=True)
    deadline = time.monotonic() + _CODE_SECONDS
    while not candidate.is_ready():
        if time.monotonic() > deadline:
            raise PeerprofileError("The code was not entered in time. Start again.")
        time.sleep(_POLL_SECONDS)


def _is_agreed(candidate: "Candidate", folder: Folder, as_json: bool) -> bool:
    """With --json the preview is the answer, and nothing is followed."""
    from peerprofile.daemon.config.layers import configure

    preview = candidate.preview(configure(folder).settings.like)
    if as_json:
        print_json(preview)
        return False
    found, *rest = preview["summary"]
    say(f"{_title(preview['source'])}. {found}")
    for sample in preview["samples"]:
        stars = sample["stars"]
        verdict = "seen" if stars is None else f"{stars:g} star{'' if stars == 1 else 's'}"
        say(f"  {sample['title']}, {verdict}")
    for line in rest:
        say(line)
    answer = _ask("Follow it? [y/N]", "Nothing was followed. To agree in a script, add --yes.")
    if not (is_agreed := answer.lower() in ("y", "yes")):
        say("Nothing was followed.")
    return is_agreed


def _ask(question: str, otherwise: str, *, hidden: bool = False) -> str:
    """An answer from the terminal, or else the next line of standard input."""
    if sys.stdin and sys.stdin.isatty():
        return str(click.prompt(question, "", hide_input=hidden, show_default=False, err=True))
    if not (line := sys.stdin.readline() if sys.stdin else ""):
        raise PeerprofileError(otherwise)
    return line.rstrip("\r\n")


def _read(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return file.read(_LONGEST_FILE).decode("utf-8-sig", "replace")
    except OSError as error:
        raise PeerprofileError(f"Cannot read {path}: {error.strerror}.") from None


def _picks(folder: Folder) -> Callable[[int], list[dict[str, Any]]]:
    def picks(n: int) -> list[dict[str, Any]]:
        from peerprofile.shortcuts import recommend

        return list(recommend(folder.path, n, kind="film", available=True)["items"])

    return picks
