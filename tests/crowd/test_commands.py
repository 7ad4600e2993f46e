import json

import pytest
from click.testing import CliRunner

from peerprofile.crowd import limits
from peerprofile.crowd.storage import Crowds
from peerprofile_cli.crowd import crowd


@pytest.fixture
def run(data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *args, input=None: CliRunner().invoke(crowd, [*args, "--data", data], input)


def download(run):
    return run("add", "ml-latest-small", "--yes")


def stored(data):
    return sorted(path.name for path in Crowds(data).path.glob("*"))


def test_add_list_and_remove(run, data):
    assert "ml-32m" in run("list").stdout
    added = run("add", "ml-latest-small", input="y\n")
    assert "non-commercial" in added.stderr and "about 1 MB" in added.stderr
    assert "58 ratings of 10 items by 15 people" in added.stdout
    assert stored(data) == ["ml-latest-small.crowd"]
    [listed] = json.loads(run("list", "--json").stdout)
    assert (listed["name"], listed["people"], listed["kinds"]) == ("ml-latest-small", 15, ["film"])
    assert "ml-latest-small" in run("list").stdout
    assert run("remove", "ml-latest-small").exit_code == 0
    assert stored(data) == []


@pytest.mark.parametrize("answer", ["n\n", "\n", ""])
def test_nothing_is_fetched_before_the_terms_are_accepted(run, mirror, answer):
    assert "--yes" in str(run("add", "ml-latest-small", input=answer).exception)
    assert mirror.starts == []


def test_a_path_asks_nothing_and_says_what_it_guessed(run, tmp_path):
    (tmp_path / "plays.tsv").write_text("a\tLow\t530\nb\tLow\t7\nc\tLow\t1\n")
    said = run("add", "plays.tsv").stdout
    assert "crowd plays" in said and "look like counts" in said and "--kind" in said


def test_an_unknown_name_lists_the_known_ones(run):
    assert "ml-latest-small and ml-32m" in str(run("add", "ml-33m").exception)


def test_a_broken_download_goes_on_from_where_it_stopped(run, mirror, data):
    mirror.cuts = [100, 50, 0, 0]
    assert "goes on from where it stopped" in str(download(run).exception)
    assert Crowds(data).names() == []
    assert download(run).exit_code == 0
    assert mirror.starts == [0, 100, 150, 150, 150]


def test_it_starts_again_where_the_server_cannot_resume(run, mirror):
    mirror.cuts, mirror.resumes = [100], False
    assert download(run).exit_code == 0
    assert mirror.starts == [0, 0]


@pytest.mark.parametrize("has_md5", [True, False])
@pytest.mark.parametrize("size", [200, 10**5])
def test_the_remains_of_another_edition_are_thrown_away(run, mirror, data, has_md5, size):
    mirror.md5 = has_md5 and mirror.md5
    Crowds(data).create()
    (Crowds(data).path / "ml-latest-small.zip.part").write_bytes(b"x" * size)
    assert download(run).exit_code == 0
    assert mirror.starts == [size, 0]


def test_a_download_that_fails_its_checksum_is_never_used(run, mirror, data):
    mirror.md5 = "0" * 32
    assert "damaged" in str(download(run).exception)
    assert stored(data) == []


def test_a_download_over_the_limit_is_refused(run, data, monkeypatch):
    monkeypatch.setattr(limits, "DOWNLOAD_BYTES", 100)
    assert "over the limit" in str(download(run).exception)
    assert stored(data) == []


def test_a_missing_file_names_the_answer(run):
    assert "answered 404" in str(run("add", "ml-32m", "--yes").exception)
