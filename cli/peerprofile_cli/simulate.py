"""The simulate command."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from peerprofile_cli import lab_options
from peerprofile_cli.options import json_option, plot_option
from peerprofile_cli.output import counted, print_json, progress, say

if TYPE_CHECKING:
    from peerprofile.lab.sim.shards import Shard
    from peerprofile.lab.sim.simulation import Answers, Course


@click.command()
@lab_options.ratings_option
@lab_options.crowd_option
@lab_options.like_option
@lab_options.peers_option
@lab_options.rounds_option(150)
@lab_options.seed_option
@lab_options.groups_option
@lab_options.awake_option
@click.option(
    "--loss",
    type=lab_options.Number(0, 1),
    default=0,
    metavar="P",
    help="The chance that a message is lost, each way.",
)
@click.option(
    "--delay",
    type=lab_options.Number(0, 3_600_000),
    default=20,
    metavar="MS",
    help="A message's mean time on the way. A round is a second. [default: 20]",
)
@click.option(
    "--churn",
    type=lab_options.Number(0, 1),
    default=0,
    metavar="P",
    help="The chance that a peer leaves in a round, for 20 rounds on average.",
)
@click.option(
    "--dimensions",
    type=lab_options.DIMENSIONS,
    default=16,
    metavar="L",
    help="The length of a profile. [default: 16]",
)
@lab_options.operator_option
@click.option(
    "--voters", type=lab_options.VOTERS, metavar="N", help="For each query. [default: 300]"
)
@lab_options.processes_option
@lab_options.recommendations_option
@json_option
@plot_option
def simulate(
    ratings: Path,
    recommendations: Path | None,
    as_json: bool,
    plot: Path | None,
    **given: Any,
) -> None:
    """Run the protocol on a virtual clock and a faulty network."""
    from peerprofile.lab import plots
    from peerprofile.lab.data import datasets
    from peerprofile.lab.sim.memory import no_collections
    from peerprofile.lab.sim.network import Conditions
    from peerprofile.lab.sim.shards import in_shards, shards_for
    from peerprofile.lab.sim.simulation import Simulation, shown_once
    from peerprofile.protocol.swarm import SwarmSettings

    click.get_current_context().with_resource(no_collections())
    seed, rounds = given["seed"], given["rounds"]
    data = lab_options.read(ratings, given["like"], given["peers"], seed)
    crowds = lab_options.read_crowd(given["crowd"], ratings, data, given["like"])
    if plot:
        plots.prepare(plot)
    say(f"{data.name}: {counted(len(data.people), 'peer')}. {data.note}", err=as_json)
    for crowd in crowds:
        say(f"Each has a crowd of {crowd.summary.people:,} people.", err=as_json)
    conditions = Conditions(
        given["loss"], given["delay"] / 1000, given["churn"], awake=given["awake"]
    )
    swarm = SwarmSettings(given["dimensions"], given["operator"])

    def work(shard: "Shard") -> "tuple[dict[str, Any], Answers, Course]":
        stage = shown_once(progress, shard)
        run = Simulation(data, seed, conditions, swarm, given["groups"], shard)
        with stage(f"Gossiping for {counted(rounds, 'round')}") as shown:
            course = run.gossip(rounds, shown, watched=plot is not None)
        census = run.census()
        with stage("Polling") as shown:
            answers = run.ask(given["voters"], "ridge" if recommendations else None, shown, crowds)
        off = census.off_subspace
        report = {
            "peers": len(data.people),
            "groups": run.groups,
            "peers_up": census.up,
            "rounds": rounds,
            "exchanges_per_peer": round(census.exchanges / len(data.people), 1),
            "voters_per_query": round(answers.voters, 1),
            "absent_per_query": round(answers.absent, 1),
            "off_subspace": None if off is None else round(off, 6),
            "settled": census.settled,
        }
        return report, answers, course

    report, answers, course = in_shards(given["processes"] or shards_for(len(data.people)), work)
    (print_json if as_json else _tell)(report)
    if recommendations:
        datasets.write_recommendations(recommendations, data, answers.lists)
        say(f"Wrote {recommendations}.", err=True)
    if plot:
        _draw(plot, course)
        say(f"Wrote {plot / 'simulate.png'}.", err=True)


def _tell(report: dict[str, Any]) -> None:
    say(
        f"After {counted(report['rounds'], 'round')}, {report['peers_up']:,} peers are up and "
        f"{report['settled']:,} have settled."
    )
    say(f"A peer asked for {report['exchanges_per_peer']:,.0f} exchanges on average.")
    say(
        f"A query had {report['voters_per_query']:g} voters and counted "
        f"{report['absent_per_query']:g} kept ballots on average."
    )
    if (off := report["off_subspace"]) is not None:
        say(f"{off:.1%} of the coordinates' mass is outside the link graph's top eigenvectors.")
    say("`peerprofile evaluate` measures how good the recommendations are.")


def _draw(folder: Path, course: "Course") -> None:
    from peerprofile.lab import plots

    curves = {
        "Mean similarity of chosen links": course.link_similarity,
        "Profile drift of the median peer": course.drift,
        "Mass off the eigenspace": [float("nan") if v is None else v for v in course.off_subspace],
    }
    with plots.figure(folder, "simulate", len(curves)) as panels:
        for panel, (title, values) in zip(panels, curves.items(), strict=True):
            panel.plot(course.rounds, values)
            panel.set(title=title, xlabel="rounds", ylim=(0, None))
