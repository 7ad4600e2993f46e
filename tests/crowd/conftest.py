import pytest

from tests.support import crowds


@pytest.fixture(autouse=True)
def mirror(monkeypatch, no_settings_from_outside):
    """Every test has it, so that none can reach the real publisher."""
    with crowds.mirror(monkeypatch) as server:
        yield server


@pytest.fixture
def data(tmp_path):
    return tmp_path / "data"


@pytest.fixture
def films(data, tmp_path):
    return crowds.add(data, crowds.movielens_folder(tmp_path / "films"))
