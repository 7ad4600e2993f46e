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
async def daemons(tmp_path, caplog):
    from tests.support.daemons import Daemons

    started = Daemons(tmp_path)
    async with started.stack:
        yield started
    assert not [record for record in caplog.get_records("call") if record.exc_info]
