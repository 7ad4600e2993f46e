"""The evaluate command."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from peerprofile_cli import lab_options
from peerprofile_cli.options import json_option, plot_option
from peerprofile_cli.output import counted, print_json, print_table, progress, say

if TYPE_CHECKING:
    from peerprofile.lab.eval.evaluation import Result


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
    "--dimensions",
    type=lab_options.Several(lab_options.DIMENSIONS),
    default="16",
    metavar="L,...",
    help="Run a swarm for each, as in 4,8,16,32. [default: 16]",
)
@click.option(
    "--voters",
    type=lab_options.Several(lab_options.VOTERS),
    default="300",
    metavar="N,...",
    help="Poll for each number of voters, as in 25,75,300. [default: 300]",
)
@lab_options.operator_option
@lab_options.processes_option
@json_option
@plot_option
def evaluate(
    ratings: Path,
    crowd: Path | None,
    like: float | None,
    peers: int | None,
    processes: int | None,
    as_json: bool,
    plot: Path | None,
    **plan: Any,
) -> None:
    """Hide some likes, and compare the swarm with central recommenders.

    A fifth of each person's likes is hidden. Each central recommender gets the best setting of a
    small grid, picked on the hidden likes themselves, so the comparison leans against the swarm.
    """
    from peerprofile.lab import plots
    from peerprofile.lab.data import datasets
    from peerprofile.lab.eval.baselines import MOST_CENTRAL
    from peerprofile.lab.eval.evaluation import Evaluation, Plan
    from peerprofile.lab.sim.memory import no_collections
    from peerprofile.lab.sim.shards import shards_for

    click.get_current_context().with_resource(no_collections())
    data = lab_options.read(ratings, like, peers, plan["seed"])
    if plot:
        plots.prepare(plot)
    crowds = lab_options.read_crowd(crowd, ratings, data, like)
    fits = crowd is not None and crowds[0].summary.people <= MOST_CENTRAL
    others = datasets.read(crowd, like) if crowd and fits else None
    evaluation = Evaluation(data, Plan(**plan), crowds, others)
    people, hidden = len(evaluation.hidden), sum(map(len, evaluation.hidden.values()))
    say(f"{data.name}: {counted(people, 'peer')}, {counted(hidden, 'like')} hidden.", err=as_json)
    say(data.note, err=as_json)
    if crowd:
        seen = "see it too" if fits else f"do not see it, since it has over {MOST_CENTRAL:,}"
        size = crowds[0].summary.people
        say(f"The crowd has {size:,} people. The central recommenders {seen}.", err=as_json)
    results = evaluation.run(progress, processes or shards_for(people))
    best = max(result.ndcg for result in results if result.central)
    shares = [result.ndcg / best if best else None for result in results]
    groups = {name: len(users) for name, users in evaluation.groups.items()}

    if as_json:
        rows = zip(results, shares, strict=True)
        methods = [asdict(result) | {"share_of_best_central": share} for result, share in rows]
        print_json({"peers": people, "hidden": hidden, "by_ratings": groups, "methods": methods})
    else:
        _tell(results, shares, groups)
    if plot:
        _draw(plot, results, best)
        say(f"Wrote {plot / 'evaluate.png'}.", err=True)


def _tell(results: "list[Result]", shares: list[float | None], groups: dict[str, int]) -> None:
    say()
    print_table(
        ("Method", "Setting", "nDCG@10", "Of best central", "Recall@10", "Coverage"),
        (
            (
                *(r.method, r.setting, f"{r.ndcg:.3f}", "" if share is None else f"{share:.2f}"),
                *(f"{r.recall:.3f}", f"{r.coverage:.1%}"),
            )
            for r, share in zip(results, shares, strict=True)
        ),
    )
    if picked := [r for r in results if r.nearest_share is not None]:
        say()
        say("The share of a person's 150 most similar people who are among their voters:")
        print_table(("Method", "Share"), ((r.method, f"{r.nearest_share:.2f}") for r in picked))
    say()
    say("nDCG@10 by how many ratings a person has (and how many people that is):")
    print_table(
        ("Method", "Setting", *(f"{name} ({count})" for name, count in groups.items())),
        ((r.method, r.setting, *(f"{n:.3f}" for n in r.ndcg_by_ratings.values())) for r in results),
    )


def _draw(folder: Path, results: "list[Result]", best: float) -> None:
    from peerprofile.lab import plots

    swarms = [result for result in results if result.method == "peerprofile"]
    firsts = {result.method: result for result in reversed(results)}
    ranked = sorted(firsts.values(), key=lambda result: result.ndcg)
    with plots.figure(folder, "evaluate", 1 + (len(swarms) > 1)) as (bars, *sweep):
        colours = ["darkgray" if result.central else "tab:blue" for result in ranked]
        drawn = bars.barh([r.method for r in ranked], [r.ndcg for r in ranked], color=colours)
        bars.bar_label(drawn, fmt="%.3f", padding=3)
        bars.margins(x=0.15)
        bars.set(title="Peer to peer (blue) and central (grey)", xlabel="nDCG@10")
        for panel in sweep:
            for size in dict.fromkeys(result.dimensions for result in swarms):
                points = sorted((r.voters, r.ndcg) for r in swarms if r.dimensions == size)
                panel.plot(*zip(*points, strict=True), marker="o", label=f"L = {size}")
            panel.axhline(best, color="gray", linestyle="--", label="best central")
            panel.set(title="By the vicinity's size", xlabel="voters", ylabel="nDCG@10")
            panel.legend()
