import re
import tomllib

import pytest

from peerprofile.daemon.config.layers import configure
from peerprofile.daemon.config.settings import SETTINGS
from peerprofile.errors import PeerprofileError
from peerprofile.store.folder import Folder
from tests.support.packages import CHECKOUT

DOCS = CHECKOUT / "docs/settings.md"


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


def refusal(*arguments):
    with pytest.raises(PeerprofileError) as caught:
        configure(*arguments)
    return str(caught.value)


def test_flags_beat_the_environment_which_beats_the_file(folder, monkeypatch):
    folder.settings.write_text("voters = 11\nlike = 4\nrelay = false\nslowest-round = 30")
    monkeypatch.setenv("PEERPROFILE_VOTERS", "22")
    monkeypatch.setenv("PEERPROFILE_LIKE", "4.5")
    monkeypatch.setenv("PEERPROFILE_RELAY", "")
    settings, sources = configure(folder, {"voters": "33", "like": None, "join": ()})

    assert (settings.voters, settings.like, settings.relay) == (33, 4.5, False)
    assert (settings.slowest_round, settings.deadline) == (30, 3)
    assert sources == {
        "voters": "--voters",
        "like": "PEERPROFILE_LIKE",
        "relay": f"`relay` in {folder.settings}",
        "slowest_round": f"`slowest-round` in {folder.settings}",
    }


def test_a_later_secret_replaces_an_earlier_secret_file(folder, monkeypatch):
    (file := folder.path / "elsewhere.toml").write_text('secret_file = "secret.txt"')
    monkeypatch.setenv("PEERPROFILE_CONFIG", str(file))
    assert configure(folder).settings.secret_file == str(folder.path / "secret.txt")

    monkeypatch.setenv("PEERPROFILE_SECRET", "hunter2")
    settings = configure(folder).settings
    assert (settings.secret, settings.secret_file) == ("hunter2", None)
    assert "hunter2" not in repr(settings)
    assert configure(folder, {"secret_file": "other"}).settings.secret is None


def test_a_list_in_the_environment_is_split_at_commas_and_spaces(folder, monkeypatch):
    monkeypatch.setenv("PEERPROFILE_JOIN", "a.test:1, [::1]:2 b.test:3")
    assert configure(folder).settings.join == ("a.test:1", "[::1]:2", "b.test:3")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("votres = 3", "Did you mean `voters`?"),
        ("seeds = []", "Did you mean `join`?"),
        ("[xyzzy]", "`peerprofile run --help` lists them"),
        ("voters = 2.5", "a whole number from 1 to"),
        ("round = nan", "a number from"),
        ('listen = "7700"', "not HOST:PORT"),
        ('advertise = "0.0.0.0:7700"', "cannot dial a wildcard"),
        ('relay = "maybe"', "true or false"),
        ("log_level = []", "one of debug"),
        ("join = 5", "a list"),
        ("voters = ", "not valid TOML"),
    ],
)
def test_a_mistake_in_the_file_is_named_with_its_place(folder, text, words):
    folder.settings.write_text(text)
    assert words in (line := refusal(folder))
    assert str(folder.settings) in line


def test_a_file_that_was_asked_for_must_exist(folder):
    assert "No such file" in refusal(folder, {}, folder.path / "absent.toml")


@pytest.mark.parametrize(("wrong", "right"), [("SECERT", "SECRET"), ("PORT", "LISTEN")])
def test_a_mistyped_variable_is_refused(folder, monkeypatch, wrong, right):
    monkeypatch.setenv(f"PEERPROFILE_{wrong}", "7700")
    assert refusal(folder).endswith(f"Did you mean PEERPROFILE_{right}?")


def test_the_variables_of_a_kubernetes_service_are_no_mistake(folder, monkeypatch):
    for service in ("PEERPROFILE", "PEERPROFILE_API"):
        monkeypatch.setenv(f"{service}_PORT", "tcp://192.0.2.1:7700")
        monkeypatch.setenv(f"{service}_PORT_7700_TCP_ADDR", "192.0.2.1")
        monkeypatch.setenv(f"{service}_SERVICE_HOST", "192.0.2.1")
        monkeypatch.setenv(f"{service}_SERVICE_PORT", "7700")
    assert configure(folder).sources == {}


def test_the_docs_have_each_setting_as_the_code_does():
    def row(name, setting):
        about, default = setting.metadata, setting.default
        shown = about.get("unset") or ("none" if default in (None, ()) else str(default).lower())
        return f"| `{name}` | {about['form'].replace('|', ', ')} | {shown} | {about['help']} |"

    table = DOCS.read_text().partition("## The settings")[2].partition("\n## ")[0]
    assert re.findall(r"(?m)^\| `.*", table) == [row(*setting) for setting in SETTINGS.items()]


def test_the_example_in_the_docs_is_valid(folder):
    [example] = re.findall(r"(?s)```toml\n(.*?)```", DOCS.read_text())
    folder.settings.write_text(example)
    assert set(configure(folder).sources) == set(tomllib.loads(example))


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be", "utf-8-sig"])
def test_a_settings_file_may_be_saved_as_windows_saves_it(tmp_path, encoding):
    (tmp_path / "settings.toml").write_bytes("voters = 100\r\n".encode(encoding))
    assert configure(Folder(tmp_path)).settings.voters == 100


def test_a_settings_file_in_a_code_page_is_to_be_saved_again(tmp_path):
    (tmp_path / "settings.toml").write_bytes("# café\nvoters = 100\n".encode("cp1252"))
    with pytest.raises(PeerprofileError, match="Save it as UTF-8"):
        configure(Folder(tmp_path))
