"""The commands on a person's own ratings, with no daemon. Each test has its own data folder."""

import json
import resource
import subprocess
import sys

import pytest
from click.testing import CliRunner

from peerprofile_cli import importing
from peerprofile_cli.main import peerprofile
from tests.support.cli import COMMAND, cli, cli_json, error_line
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
        "Would import 2 ratings, and 1 item seen but not rated.",
        "Would put 1 item on your watchlist.",
        "Nothing was written.",
    ]
    said = run("import", "-", "--dry-run", input="item,rating\nm1,4\nm2,\n").stdout
    assert "Skipped 1 row: not rated (row 3)." in said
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


def run(*args, input=None):
    """A command, run in this process."""
    return CliRunner().invoke(peerprofile, list(map(str, args)), input=input)


def test_an_import_says_what_it_guessed_and_replaced_and_can_be_undone():
    run("rate", "Heat (1995)", 2)
    table = "title,year,rating\nHeat,1995,4\n"
    said = run("import", input=table).stdout
    assert "The items are films. --kind changes that." in said and "row 2: Heat (1995), 4" in said
    assert "Not taken" in said
    done = run("import", "--kind", "film", "--user", "ann", input=table)
    assert "Replaced the stars of:\n  Heat (1995), 2 with 4" in done.stdout
    assert done.stderr.startswith("Warning: --user was not used")
    assert "put 1 item back" in run("import", "--undo").stdout
    assert json.loads(run("ratings", "--json").stdout)[0]["stars"] == 2


@pytest.mark.parametrize(
    ("table", "code", "field"),
    [
        ("title,rating\nHeat,good\n", 1, "unreadable"),
        ("Tytuł,Ocena\nRejs,8\n", 1, "question"),
        ("title,rating\n", 0, "files"),
    ],
)
def test_the_report_is_printed_even_when_nothing_can_be_read(table, code, field):
    done = run("import", "--json", input=table)
    report = json.loads(done.stdout)
    assert (done.exit_code, report["imported"], bool(report[field])) == (code, 0, True)


def test_a_person_at_the_terminal_is_asked(tmp_path, monkeypatch):
    monkeypatch.setattr(importing, "_at_terminal", lambda: True)
    (file := tmp_path / "a.csv").write_text("user,item,rating\nann,a,9\nbo,b,8\n")
    assert "Imported 1 rating" in run("import", file, input="bo\n10\n").stdout
    assert run("ratings").stdout.splitlines()[1:] == ["4      b"]


def test_a_name_that_nothing_holds_stays_opaque_and_shows_how_to_name_a_book():
    assert "(book by Frank Herbert)" in run("rate", "Kindred by Octavia Butler", 4).stdout


def test_an_export_that_cannot_be_written_leaves_the_earlier_backup(tmp_path):
    run("import", SAMPLES / "imdb.csv")
    (backup := tmp_path / "backups" / "a.csv").parent.mkdir()
    backup.write_text("earlier")
    done = subprocess.run(
        [*COMMAND, "export", backup],
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
    )
    assert (done.returncode, b"Cannot write" in done.stderr) == (1, True)
    assert [file.read_text() for file in backup.parent.iterdir()] == ["earlier"]
