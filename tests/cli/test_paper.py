from functools import partial

import pytest
from click.testing import CliRunner

from peerprofile.lab.paper.experiments import convergence, profiles, ratings, synchronous
from peerprofile.lab.paper.models import FOUR_CLASSES, RatingModel
from peerprofile_cli.paper import paper
from tests.support.cli import cli_json, error_line

SMALL = {
    profiles: {"model": FOUR_CLASSES.scaled(users=0.05, probes=0.1)},
    ratings: {"model": RatingModel((20, 30, 40), (10, 10, 10, 20), ratings.MODEL.R)},
    synchronous: {"steps": 50},
    convergence: {"model": FOUR_CLASSES.scaled(users=0.1), "durations": (3, 3)},
}


@pytest.mark.parametrize("experiment", SMALL, ids=lambda module: module.__name__.split(".")[-1])
def test_each_experiment_prints_a_table_and_draws(experiment, tmp_path, monkeypatch):
    name = experiment.__name__.split(".")[-1]
    monkeypatch.setattr(experiment, "run", partial(experiment.run, **SMALL[experiment]))
    done = CliRunner().invoke(paper, [name, "--plot", str(tmp_path)], catch_exceptions=False)
    setting, table, finding = done.stdout.split("\n\n")
    assert "section" in setting and len(table.splitlines()) >= 3 and finding
    assert (tmp_path / f"paper-{name}.png").stat().st_size > 5000


def test_agreement_on_a_file_of_ratings(tmp_path):
    pairs = [(user, item) for user in range(12) for item in range(12) if user % 2 == item % 2]
    (tmp_path / "r.csv").write_text("".join(f"{user},{item}\n" for user, item in pairs))
    found = cli_json("paper", "agreement", "--ratings", tmp_path / "r.csv", "--plot", tmp_path)
    assert found["dimensions"] == [2, 5, 10]
    assert min(found["agreement"][0][:5]) > found["random"] > max(found["agreement"][0][5:])
    assert (tmp_path / "paper-agreement.png").exists()
    done = CliRunner().invoke(paper, ["agreement", "--ratings", str(tmp_path / "r.csv")])
    assert "Netflix" in done.stdout


def test_mistakes_get_one_line(tmp_path):
    assert "convergence" in error_line("paper", "nonsense")
    assert "Only agreement" in error_line("paper", "profiles", "--ratings", "r.csv")
    assert "No such file" in error_line("paper", "agreement", "--ratings", tmp_path / "r.csv")
