import json

import pytest
from click.testing import CliRunner

from peerprofile.store.folder import Folder
from peerprofile_cli.main import peerprofile
from tests.support import crowds


class Person:
    """Runs commands on one data folder, inside this process."""

    def __init__(self, path):
        self.folder = Folder(path)

    def __call__(self, *words):
        arguments = ["--data", *map(str, (self.folder.path, *words))]
        done = CliRunner().invoke(peerprofile, arguments, catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return done.stdout

    def json(self, *words):
        return json.loads(self(*words, "--json"))

    def wants(self, *flags):
        return [entry["title"] for entry in self.json("watchlist", *flags)]

    def add_crowd(self):
        self.folder.create()
        crowds.add(self.folder.path, crowds.movielens_folder(self.folder.path / "source"), "films")


@pytest.fixture
def ann(tmp_path):
    return Person(tmp_path / "ann")


@pytest.fixture
def ben(tmp_path):
    return Person(tmp_path / "ben")
