import os
from pathlib import Path

# Before numpy loads: its threads would fight the other test workers.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=100
)
settings.load_profile("seeded")

OUR_MODULES = r"(peerprofile|peerprofile_cli|benchmarks|tests)(\.|$)"


def pytest_configure(config):
    """A deprecation warning that our code earns is an error, here and in the processes we start."""
    for category in ("DeprecationWarning", "PendingDeprecationWarning"):
        config.addinivalue_line("filterwarnings", f"error::{category}:{OUR_MODULES}")
    startup = str(Path(__file__).parent / "support" / "startup")
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [startup, os.getenv("PYTHONPATH")]))
    os.environ["OUR_MODULES"] = OUR_MODULES


@pytest.fixture(autouse=True)
def no_settings_from_outside(monkeypatch, tmp_path):
    """A test never reads or touches the developer's own peer."""
    for name in list(os.environ):
        if name.startswith("PEERPROFILE_") and name != "PEERPROFILE_MOVIELENS":
            monkeypatch.delenv(name)
    monkeypatch.setenv("PEERPROFILE_DATA", str(tmp_path / "default-data"))


@pytest.fixture(scope="session")
def movielens():
    if not os.environ.get("PEERPROFILE_MOVIELENS"):
        pytest.skip("set PEERPROFILE_MOVIELENS to an unpacked ml-latest-small")
    return Path(os.environ["PEERPROFILE_MOVIELENS"])


@pytest.fixture
def processes(tmp_path):
    from tests.support.daemons import Processes

    yield (started := Processes(tmp_path))
    started.close()


@pytest.fixture
async def daemons(tmp_path, caplog, monkeypatch):
    from tests.support.daemons import UNHURRIED, Daemons

    monkeypatch.setattr("peerprofile.limits.EXCHANGE_SECONDS", UNHURRIED)
    monkeypatch.setattr("peerprofile.daemon.node._FIRST_CONTACT_SECONDS", UNHURRIED)
    started = Daemons(tmp_path)
    async with started.stack:
        yield started
    assert not [record for record in caplog.get_records("call") if record.exc_info]


@pytest.fixture(scope="session")
def released(tmp_path_factory):
    """The released version. tests/support/release.py shows how to run it beside today's."""
    from tests.support.release import unpack_release

    return unpack_release(tmp_path_factory.mktemp("released"))


@pytest.fixture(scope="session")
def today():
    from tests.support.release import CHECKOUT, Version

    return Version(CHECKOUT)


@pytest.fixture
def peers(tmp_path):
    """Starts daemons of the released version or of today's."""
    from tests.support.release import Peers

    yield (started := Peers(tmp_path))
    started.close()
