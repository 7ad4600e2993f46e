"""Printing. Text from files and peers goes through here, and stays text."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

import click

from peerprofile.taste.titles import printable


def say(line: str = "", *, err: bool = False) -> None:
    click.echo(printable(line), err=err)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def span(seconds: float) -> str:
    for unit, size in (("day", 86_400), ("hour", 3600), ("minute", 60)):
        if seconds >= size:
            return counted(int(seconds // size), unit)
    return counted(int(seconds), "second")


def print_json(value: object) -> None:
    click.echo(json.dumps(value, indent=2))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=None, pad_edge=False)
    for heading in headings:
        table.add_column(Text(heading), overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(str(cell))) for cell in row))
    # In a pipe, a row stays on one line for grep.
    Console(width=None if Console().is_terminal else 1000).print(table)


@contextmanager
def progress(description: str) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the share done, 0 to 1. It writes to standard error."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    if console.is_terminal:
        with Progress(console=console, transient=True) as bar:
            task = bar.add_task(description, total=1)
            yield lambda done: bar.update(task, completed=done)
        return

    shown = 0

    def log(done: float) -> None:
        nonlocal shown
        if int(done * 5) > shown:
            shown = int(done * 5)
            say(f"{description}: {done:.0%}", err=True)

    yield log
