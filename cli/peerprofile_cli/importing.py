"""The import command, and its report in words."""

import sys
from collections import defaultdict
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path, PurePath
from typing import TYPE_CHECKING

import click

from peerprofile.store.folder import Folder
from peerprofile_cli.options import data_option, json_option
from peerprofile_cli.output import counted, print_json, progress, say
from peerprofile_cli.ratings import tell_daemon

if TYPE_CHECKING:
    from peerprofile.importers.report import Report

# Files or rows named on one line.
_NAMED = 5


@click.command("import")
@click.argument("files", metavar="FILE...", nargs=-1)
@click.option(
    "--scale", type=float, metavar="N", help="What your own table is out of. [default: 5]"
)
@click.option("--user", metavar="ID", help="Whose ratings to take from a data set.")
@click.option("--encoding", metavar="NAME", help="For text that is not Unicode or Windows-1252.")
@click.option("--private", is_flag=True, help="Share none of these items.")
@click.option("--dry-run", is_flag=True, help="Report, but write nothing.")
@json_option
@data_option
def import_files(
    files: tuple[str, ...],
    scale: float | None,
    user: str | None,
    encoding: str | None,
    private: bool,
    dry_run: bool,
    as_json: bool,
    folder: Folder,
) -> None:
    """Read the ratings in a service's export or your own table.

    It knows Letterboxd, IMDb, Goodreads, StoryGraph, Trakt, MovieLens, Last.fm and ListenBrainz,
    and any table of titles and ratings in CSV, TSV, JSON, JSON Lines or xlsx.
    FILE is a file, a zip as downloaded, a folder, or - for standard input.
    """
    from peerprofile.importers.options import Options
    from peerprofile.store import transfer

    if not files and sys.stdin.isatty():
        raise click.UsageError("Name a file, zip or folder to import")
    piped = ("standard input", sys.stdin.buffer)
    given = [piped if name == "-" else Path(name) for name in files or ["-"]]
    options = Options(scale, user, encoding, private, dry_run)
    with ExitStack() as stack:
        report = transfer.import_files(folder, given, options, _late_progress(stack))
    if report.changed and not dry_run:
        tell_daemon(folder)
    if as_json:
        print_json(report.to_json())
    else:
        _say_files(report)
        _say_skipped(report)
        _say_result(report, private)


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
    several = sum(bool(file.format) for file in report.files) > 1
    for reason, count in report.reasons.most_common():
        rows = [row for row in report.skipped_rows if row.reason == reason]
        places = [f"{_short(r.file)}:{r.row}" if several else f"row {r.row}" for r in rows]
        where = f" ({_some(places, count)})" if rows else ""
        say(f"Skipped {counted(count, 'row')}: {reason}{where}.")


def _say_result(report: "Report", private: bool) -> None:
    taken = counted(report.imported, "private rating" if private else "rating")
    if report.seen:
        taken += f", and {counted(report.seen, 'item')} seen but not rated"
    say(f"{'Would import' if report.dry_run else 'Imported'} {taken}.")
    if report.changed < report.imported + report.seen:
        say(f"New or changed: {report.changed:,}. You had the rest already.")
    if report.dry_run:
        say("Nothing was written.")


def _short(name: str) -> str:
    """A file's name, with the folder where that tells an export's files apart."""
    *folders, file = PurePath(name).parts[-3:]
    telling = (f for f in folders if f in ("likes", "lists", "deleted", "orphaned") or f.isdigit())
    return "/".join((*telling, file))


def _some(names: list[str], total: int) -> str:
    shown = names[:_NAMED]
    return ", ".join(shown) + (f" and {total - len(shown):,} more" if total > len(shown) else "")
