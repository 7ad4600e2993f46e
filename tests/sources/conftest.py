import json
import os
from contextlib import ExitStack
from pathlib import Path

import pytest
from click.testing import CliRunner

from peerprofile.errors import PeerprofileError
from peerprofile.store import ratings
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from peerprofile_cli.main import peerprofile


class Person:
    """Runs commands on one data folder, in this process."""

    def __init__(self, path):
        self.folder = Folder(path)

    def run(self, *arguments, **options):
        """What the command printed, and the message of its error if it ended in one."""
        arguments = ["--data", str(self.folder.path), *map(str, arguments)]
        done = CliRunner().invoke(peerprofile, arguments, **options)
        if done.exception and not isinstance(done.exception, PeerprofileError | SystemExit):
            raise done.exception
        return done, str(done.exception) if done.exception else None

    def __call__(self, *arguments, **options):
        done, error = self.run(*arguments, **options)
        assert not error, done.output + error
        return done.output

    def json(self, *arguments, **options):
        return json.loads(self.run(*arguments, "--json", **options)[0].stdout)

    def error(self, *arguments, **options):
        done, error = self.run(*arguments, **options)
        assert error, done.output
        return done.output + error

    def follow(self, service, address, *flags, **secrets):
        env = {f"PEERPROFILE_{name.upper()}": value for name, value in secrets.items()}
        done, error = self.run("follow", service, address, "--yes", "--json", *flags, env=env)
        assert not error, error
        return json.loads(done.stdout)

    def sync(self):
        [result] = self.json("sync")
        return result

    @property
    def ratings(self):
        with open_store(self.folder) as db:
            return {rating.name: rating for rating in ratings.load(db)}

    @property
    def stars(self):
        return {name: rating.stars for name, rating in self.ratings.items()}

    def files_with(self, text):
        files = filter(Path.is_file, self.folder.path.rglob("*"))
        return [file.name for file in files if text.encode() in file.read_bytes()]


@pytest.fixture
def ann(tmp_path):
    return Person(tmp_path / "ann")


@pytest.fixture
def serve():
    """Starts a mock, and stops it after the test."""
    with ExitStack() as stack:
        yield stack.enter_context


@pytest.fixture(scope="session")
def jellyfin_schema():
    from tests.sources.mocks.jellyfin_schema import Schema

    if not os.environ.get("JELLYFIN_OPENAPI"):
        pytest.skip("set JELLYFIN_OPENAPI to Jellyfin's openapi.json")
    return Schema(Path(os.environ["JELLYFIN_OPENAPI"]))
