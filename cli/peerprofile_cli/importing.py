"""The import command, and its report in words."""

import sys
from collections import defaultdict
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any

import click

from peerprofile.errors import PeerprofileError
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from peerprofile.taste.items import KINDS
from peerprofile_cli.options import data_option, json_option
from peerprofile_cli.output import counted, print_json, progress, say
from peerprofile_cli.ratings import tell_daemon

if TYPE_CHECKING:
    from peerprofile.importers.report import Report

# Files or rows named on one line.
_NAMED = 5
# Titles listed under one heading.
_LISTED = 20
_PROMPTS = {"user": "Whose ratings", "scale": "Out of", "rating_column": "Your ratings' column"}


def _column_option(name: str, holds: str, **settings: Any) -> Callable[[Any], Any]:
    return click.option(f"--{name}-column", metavar="HEADING", help=holds, **settings)


@click.command("import")
@click.argument("files", metavar="FILE...", nargs=-1)
@click.option(
    "--scale", type=float, metavar="N", help="What your own table is out of. [default: 5]"
)
@click.option("--kind", type=click.Choice(KINDS), help="What a table's items are.")
@_column_option("title", "The column of titles. Repeat it for other titles.", multiple=True)
@_column_option("rating", "The column of your ratings.")
@_column_option("year", "The column of years.")
@_column_option("author", "The column of a book's author or an album's artist.")
@_column_option("id", "The column of IMDb's ids, or of any others.")
@click.option(
    "--user", "--profile", metavar="ID", help="Whose ratings to take from a data set or Netflix."
)
@click.option("--encoding", metavar="NAME", help="For text that is not Unicode or Windows-1252.")
@click.option("--private", is_flag=True, help="Share none of these items.")
@click.option("--dry-run", is_flag=True, help="Report, but write nothing.")
@click.option("--undo", is_flag=True, help="Take back the last import.")
@json_option
@data_option
def import_files(
    files: tuple[str, ...], undo: bool, as_json: bool, folder: Folder, **flags: Any
) -> None:
    """Read your ratings and watchlist from an export or a table.

    \b
    Films and series: Letterboxd, IMDb, TMDb, Trakt, Simkl, Yamtrack,
      Criticker, Netflix, MyAnimeList, MovieLens
    Books: Goodreads, StoryGraph, LibraryThing, BookWyrm
    Music and games: Spotify, Last.fm, ListenBrainz, RateYourMusic,
      BoardGameGeek

    It also reads any table of titles and ratings in CSV, TSV, JSON, XML or xlsx.
    FILE is a file, a zip as downloaded, a folder, or - for standard input.
    """
    if undo:
        if files or any(flags.values()):
            raise click.UsageError("--undo takes no files and no other flags")
        _undo(folder, as_json)
        return
    if not files and sys.stdin.isatty():
        raise click.UsageError("Name a file, zip or folder to import")
    report = _import(folder, files or ("-",), flags, as_json)
    if (report.changed or report.newly_wanted) and not report.dry_run:
        tell_daemon(folder)
    if as_json:
        print_json(report.to_json())
    else:
        _say_files(report)
        _say_skipped(report)
        _say_guesses(report)
        _say_joins(report)
        _say_result(report, flags["private"])
    for warning in report.warnings:
        say(f"Warning: {warning}", err=True)
    if report.unreadable:
        raise PeerprofileError(
            f"No row of {_some(report.unreadable)} could be read. If it is your own table, name "
            "its columns with --title-column and --rating-column."
        )


def _import(
    folder: Folder, files: tuple[str, ...], flags: dict[str, Any], as_json: bool
) -> "Report":
    """Imports, and puts any question with a list of answers to a person at the terminal."""
    from peerprofile.importers.options import Options
    from peerprofile.importers.questions import Question
    from peerprofile.importers.report import Report
    from peerprofile.store import transfer

    piped = ("standard input", sys.stdin.buffer)
    given = [piped if name == "-" else Path(name) for name in files]
    # A pipe cannot be read a second time.
    can_ask = _at_terminal() and not as_json and all(map(_can_be_read_again, files))
    while True:
        try:
            with ExitStack() as stack:
                return transfer.import_files(folder, given, Options(**flags), _late_progress(stack))
        except Question as question:
            if as_json:
                empty = Report(dry_run=flags["dry_run"]).to_json()
                print_json(empty | {"error": str(question), "question": question.to_json()})
            if not (can_ask and question.option in _PROMPTS):
                raise
            say(str(question), err=True)
            kind = float if question.option == "scale" else str
            flags[question.option] = click.prompt(_PROMPTS[question.option], type=kind, err=True)


def _at_terminal() -> bool:
    return sys.stdin.isatty() and sys.stderr.isatty()


def _can_be_read_again(name: str) -> bool:
    return name != "-" and (Path(name).is_file() or Path(name).is_dir())


def _undo(folder: Folder, as_json: bool) -> None:
    from peerprofile.store.transfer import undo_import

    with open_store(folder) as db:
        undone = undo_import(db)
    tell_daemon(folder)
    if as_json:
        print_json(undone)
    else:
        removed, restored = (counted(undone[key], "item") for key in ("removed", "restored"))
        say(f"Undid the last import: removed {removed}, and put {restored} back as before.")
        say("Anything that you changed since then stays as it is.")


def _late_progress(stack: ExitStack) -> Callable[[float], None]:
    """A bar that appears only once there is progress to show."""
    bars: list[Callable[[float], None]] = []

    def show(done: float) -> None:
        if not bars:
            bars.append(stack.enter_context(progress("Reading")))
        bars[0](done)

    return show


def _say_files(report: "Report") -> None:
    groups = defaultdict(list)
    for file in report.files:
        groups[file.format, file.note].append(file)
    for (service, note), files in sorted(groups.items(), key=lambda group: group[0][0] is None):
        names = _some([_short(file.file) for file in files], len(files))
        if service:
            rows = counted(sum(file.rows for file in files), "row")
            say(f"Read {'your own table' if service == 'table' else service}: {rows} in {names}.")
        else:
            say(f"Left out {names}: {note}.")


def _say_skipped(report: "Report") -> None:
    from peerprofile.importers.report import ONLY_WANTED

    several = sum(bool(file.format) for file in report.files) > 1
    for reason, count in report.reasons.most_common():
        if reason == ONLY_WANTED:
            continue
        rows = [row for row in report.skipped_rows if row.reason == reason]
        places = [f"{_short(r.file)}:{r.row}" if several else f"row {r.row}" for r in rows]
        where = f" ({_some(places, count)})" if rows else ""
        say(f"Skipped {counted(count, 'row')}: {reason}{where}.")


def _say_guesses(report: "Report") -> None:
    by_file = defaultdict(list)
    for guess in report.guesses:
        by_file[guess.file].append(guess)
    for file, guesses in by_file.items():
        say(f"Guessed for {_short(file)}:")
        for guess in guesses:
            say(f"  {_in_words(guess.option, guess.value)}")
        samples = {sample.row: sample for guess in guesses for sample in guess.samples}
        for row, sample in sorted(samples.items()):
            say(f"    row {row}: {sample.item}, {_stars(sample.stars)}")
    if by_file and not report.dry_run:
        say("If a guess is wrong, run `peerprofile import --undo`, and import with the flag.")


def _in_words(option: str, value: str | float) -> str:
    if option == "scale":
        return f"The ratings are out of {value:g}. --scale changes that."
    if option == "rating_column":
        return f'Your rating is in "{value}". --rating-column changes that.'
    if value == "other":
        return "The items' kind is unknown, so they match by title alone. --kind sets it."
    return f"The items are {value}s. --kind changes that."


def _say_joins(report: "Report") -> None:
    joins, would = report.joins, report.dry_run
    lists = {
        "Would merge" if would else "Merged": [f"{b} into {a}" for a, b in joins.merged],
        f"{'Would replace' if would else 'Replaced'} the stars of": [
            f"{rating.name}, {was:g} with {rating.stars:g}" for rating, was in report.replaced
        ],
        "Not taken, since the kind is a guess and you have an item of that name (--kind says)": [
            f"{rating.name}, {_stars(rating.stars)}" for rating in joins.held_back
        ],
        "Kept apart, since an earlier import only guessed the kind (import it again with --kind)": [
            f"{rating.name}, {_stars(rating.stars)}" for rating in joins.set_aside
        ],
    }
    for heading, lines in lists.items():
        if lines:
            say(f"{heading}:")
            for line in lines[:_LISTED]:
                say(f"  {line}")
            if len(lines) > _LISTED:
                say(f"  and {len(lines) - _LISTED:,} more, which --json lists")


def _stars(stars: float | None) -> str:
    return "seen" if stars is None else f"{stars:g} star{'' if stars == 1 else 's'}"


def _say_result(report: "Report", private: bool) -> None:
    held_back = sum(rating.stars is not None for rating in report.joins.held_back)
    taken = counted(max(0, report.imported - held_back), "private rating" if private else "rating")
    if report.seen:
        taken += f", and {counted(report.seen, 'item')} seen but not rated"
    if report.imported or report.seen or not report.wants:
        say(f"{'Would import' if report.dry_run else 'Imported'} {taken}.")
    if report.changed < report.imported + report.seen - len(report.joins.held_back):
        say(f"New or changed: {report.changed:,}. You had the rest already.")
    if report.wants:
        new, held = report.newly_wanted, len(report.wants) - report.newly_wanted
        put = f"{'Would put' if report.dry_run else 'Put'} {counted(new, 'item')} on your watchlist"
        say(put + (f", which had {held:,} already." if held else "."))
    if report.dry_run:
        say("Nothing was written.")


def _short(name: str) -> str:
    """A file's name, with the folder where that tells an export's files apart."""
    *folders, file = PurePath(name).parts[-3:]
    telling = (f for f in folders if f in ("likes", "lists", "deleted", "orphaned") or f.isdigit())
    return "/".join((*telling, file))


def _some(names: list[str], total: int | None = None) -> str:
    total = len(names) if total is None else total
    shown = names[:_NAMED]
    return ", ".join(shown) + (f" and {total - len(shown):,} more" if total > len(shown) else "")
