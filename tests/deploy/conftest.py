import tomllib

import pytest

from tests.support.images import Image
from tests.support.networks import isolated_network, require_namespaces
from tests.support.packages import CHECKOUT, link_packages


@pytest.fixture
def network(tmp_path):
    with isolated_network(tmp_path) as made:
        yield made


@pytest.fixture(scope="session")
def runtime(tmp_path_factory):
    """What a plain install brings, with no extra."""
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    return link_packages(tmp_path_factory.mktemp("runtime"), project["dependencies"])


@pytest.fixture(scope="session")
def tools(tmp_path_factory):
    backend = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["build-system"]["requires"]
    return link_packages(tmp_path_factory.mktemp("tools"), ["pip", *backend])


@pytest.fixture(scope="session")
def image(tmp_path_factory, runtime, tools):
    require_namespaces()
    return Image(tmp_path_factory.mktemp("image"), runtime, tools)
