"""The commands on a person's own ratings, with no daemon. Each test has its own data folder."""

import subprocess
import sys

import pytest

from tests.support.cli import cli, cli_json, error_line
from tests.support.imports import SAMPLES, sample, zipped


def listed(*args):
    return [(r["item"], r["stars"], r["private"]) for r in cli_json("ratings", *args)]


def test_rating_hiding_dismissing_and_forgetting():
    assert "No ratings yet" in cli("ratings").stdout
    assert (
        cli("rate", "Matrix, The (1999)", "4,5").stdout == "Rated The Matrix (1999): 4.5 stars.\n"
    )
    cli("rate", "1984", 2, "--private")
    cli("private", "the matrix 1999")
    cli("share", "1984")
    cli("dismiss", "Cats (2019)")
    assert listed() == [("The Matrix (1999)", 4.5, True), ("1984", 2, False)]
    cli("unrate", "matrix")
    assert listed("--all") == [("1984", 2, False), ("Cats (2019)", None, False)]


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["rate", "Heat (1995)", "-1"], "0.5 to 5"),
        (["rate", "Heat (1995)", "great"], "0.5 to 5"),
        (["rate", "a\x1b[2Jb", "3"], "control characters"),
        (["unrate", "Heat (1995)"], "not among your ratings"),
        (["import", "absent.csv"], "Cannot read absent.csv"),
        (["export", "absent/ratings.csv"], "Cannot write"),
    ],
)
def test_bad_input_gets_one_line(args, message):
    assert message in error_line(*args)


def test_an_import_says_what_it_took_and_what_it_skipped():
    assert cli("import", SAMPLES / "goodreads.csv", "--dry-run").stdout.splitlines() == [
        "Read Goodreads: 4 rows in goodreads.csv.",
        "Skipped 1 row: not read yet (row 5).",
        "Would import 2 ratings, and 1 item seen but not rated.",
        "Nothing was written.",
    ]
    report = cli_json("import", "-", "--private", input=sample("goodreads.csv"))
    assert (report["imported"], report["skipped"], report["changed"]) == (2, 1, 3)
    assert listed("--kind", "book")[0] == ("Dune (book by Frank Herbert)", 5, True)


def test_a_zip_may_be_piped_in_without_loading_the_heavy_libraries():
    command = [sys.executable, "-X", "importtime", "-m", "peerprofile_cli", "import"]
    archive = zipped({"ratings.csv": sample("letterboxd-ratings.csv")})
    done = subprocess.run(command, input=archive, capture_output=True, check=True)
    assert b"Imported 6 ratings." in done.stdout
    assert b"sqlite3" in done.stderr
    assert b"numpy" not in done.stderr and b"aiohttp" not in done.stderr


def test_titles_stay_text_in_the_terminal_and_through_an_export(tmp_path):
    cli("import", input="title,rating\n[bold]x[/bold]\x1b]0;y\x07,4\n=2+2,3\n")
    shown = cli("ratings").stdout
    assert shown.splitlines()[1:] == ["4      [bold]x[/bold] ]0;y", "3      =2+2"]
    assert "\n'=2+2," in cli("export").stdout
    cli("export", file := tmp_path / "out.json")
    assert (file.read_text()[0], file.stat().st_mode & 0o777) == ("[", 0o600)
    cli("import", file, "--data", tmp_path / "other")
    assert cli("ratings", "--data", tmp_path / "other").stdout == shown
