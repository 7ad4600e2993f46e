"""`peerprofile paper`: the paper's experiments."""

import textwrap
from importlib import import_module
from pathlib import Path

import click

from peerprofile_cli.lab_options import seed_option
from peerprofile_cli.options import json_option, plot_option
from peerprofile_cli.output import print_json, print_table, progress, say

NAMES = ("profiles", "ratings", "agreement", "synchronous", "convergence")


@click.command()
@click.argument("name", type=click.Choice(NAMES), metavar="NAME")
@click.option(
    "--ratings",
    type=click.Path(path_type=Path),
    metavar="PATH",
    help="For agreement: a MovieLens folder or zip, or a user,item,rating file. "
    "[default: generated ratings]",
)
@seed_option
@json_option
@plot_option
def paper(name: str, ratings: Path | None, seed: int, as_json: bool, plot: Path | None) -> None:
    """Reproduce an experiment of the paper behind peerprofile.

    The paper is "Distributed User Profiling via Spectral Methods", by Tomozei and Massoulié.
    NAME is one of:

    \b
      profiles     Profiles from similarities gather by class.
      ratings      So do profiles from ratings, and nearby users' votes rank items.
      agreement    How often nearby users rate the same item, for a range of L.
      synchronous  Oja's method, centralised and distributed in step.
      convergence  Algorithm 1 beside the daemon's own code (about a minute).
    """
    from peerprofile.lab import plots
    from peerprofile.lab.data import datasets, generated
    from peerprofile.lab.paper.experiments.report import Report

    inputs = []
    if name == "agreement":
        inputs = [datasets.read(ratings) if ratings else generated.generate(1000, 2000, seed)]
    elif ratings:
        raise click.UsageError(f"Only agreement takes --ratings: {name} generates its own users")
    if plot:
        plots.prepare(plot)

    experiment = import_module(f"peerprofile.lab.paper.experiments.{name}")
    with progress(f"Running {name}") as advance:
        report: Report = experiment.run(seed, advance, *inputs)

    if as_json:
        print_json(report.json)
    else:
        _paragraph(report.setting)
        say()
        print_table(report.headings, report.rows)
        say()
        _paragraph(report.finding)
    if plot:
        with plots.figure(plot, f"paper-{name}", len(report.panels)) as panels:
            for draw, panel in zip(report.panels, panels, strict=True):
                draw(panel)
        say(f"Wrote {plot / f'paper-{name}.png'}", err=True)


def _paragraph(text: str) -> None:
    for line in textwrap.wrap(text, 80):
        say(line)
