"""demo, simulate and evaluate, on a small file of ratings."""

import csv
import resource
import subprocess

import pytest

from peerprofile.lab.data.builtin import builtin
from tests.support.cli import COMMAND, cli, cli_json, error_line

PEOPLE = builtin(32, 0).people


@pytest.fixture
def ratings(tmp_path):
    with open(path := tmp_path / "ratings.csv", "w", newline="") as file:
        rows = ((user, r.item.name, r.stars) for user, rated in PEOPLE.items() for r in rated)
        csv.writer(file).writerows([("user", "item", "rating"), *rows])
    return path


def assert_ten_new_items_each(path):
    with open(path, newline="") as file:
        rows = list(csv.DictReader(file))
    for user, rated in PEOPLE.items():
        top = [row for row in rows if row["user"] == user]
        assert [int(row["rank"]) for row in top] == list(range(1, 11))
        assert not {row["item"] for row in top} & {rating.item.name for rating in rated}


def test_the_demo_recommends_to_everyone_with_few_open_files(ratings, tmp_path):
    out = tmp_path / "out.csv"
    done = subprocess.run(
        [*COMMAND, "demo", "--ratings", ratings, "--rounds", "8", "--recommendations", out],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (1024, 1024)),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "The swarm recommends" in done.stdout and "(0 failed)" in done.stdout
    assert_ten_new_items_each(out)


def test_one_seed_gives_one_result(ratings, tmp_path):
    def simulate(seed, *flags):
        out = tmp_path / "out.csv"
        faults = ("--loss", 0.1, "--churn", 0.02, "--delay", 100, "--voters", 8)
        flags = ("--rounds", 10, "--seed", seed, "--recommendations", out, *faults, *flags)
        return cli_json("simulate", "--ratings", ratings, *flags), out.read_text()

    report, lists = simulate(1)
    assert (report["peers"], report["rounds"]) == (32, 10)
    assert report["exchanges_per_peer"] > report["rounds"] and 0 < report["voters_per_query"] <= 8
    assert 0 < report["off_subspace"] < 1
    assert simulate(1, "--plot", tmp_path) == (report, lists) != simulate(2)
    assert (tmp_path / "simulate.png").exists()


def test_simulate_recommends_to_everyone(ratings, tmp_path):
    out = tmp_path / "out.csv"
    done = cli("simulate", "--ratings", ratings, "--rounds", 10, "--recommendations", out)
    assert "32 peers are up" in done.stdout
    assert_ten_new_items_each(out)


def test_evaluate_sweeps_and_compares(ratings, tmp_path):
    sweep = ("--dimensions", "4,8", "--voters", "6,20", "--plot", tmp_path)
    methods = cli_json("evaluate", "--ratings", ratings, "--rounds", 15, *sweep)["methods"]
    ours = [method for method in methods if method["method"] == "peerprofile"]
    assert [(m["dimensions"], m["voters"]) for m in ours] == [(4, 6), (4, 20), (8, 6), (8, 20)]
    scores = {method["method"]: method["ndcg"] for method in methods}
    assert scores.keys() >= {"most-popular", "user kNN", "PureSVD", "EASE", "the paper's design"}
    assert min(method["ndcg"] for method in ours) > scores["most-popular"]
    assert scores["voters by profile alone"] > scores["voters at random"]
    held = {m["method"]: m["nearest_share"] for m in methods if m["nearest_share"] is not None}
    assert len(held) == 4 and held["the exact nearest voters"] == pytest.approx(6 / 31)
    assert (tmp_path / "evaluate.png").exists()
    table = cli("evaluate", "--ratings", ratings, "--rounds", 2).stdout
    assert "nDCG@10 by how many ratings" in table


@pytest.mark.parametrize("command", ["demo", "simulate", "evaluate"])
def test_mistakes_get_one_line(command, ratings, tmp_path):
    assert "No such file" in error_line(command, "--ratings", tmp_path / "missing.csv")
    assert "--rounds" in error_line(command, "--ratings", ratings, "--rounds", "many")
