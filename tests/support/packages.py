"""Installing without a network: pip finds the dependencies among those installed already."""

import os
from importlib.metadata import distribution
from pathlib import Path

from packaging.requirements import Requirement

CHECKOUT = Path(__file__).parents[2]
# pip reads this variable the wrong way round: 0 turns isolation off.
OFFLINE = {
    "PIP_CONFIG_FILE": os.devnull,
    "PIP_DISABLE_PIP_VERSION_CHECK": "1",
    "PIP_NO_BUILD_ISOLATION": "0",
    "PIP_NO_CACHE_DIR": "1",
    "PIP_NO_INDEX": "1",
}


def link_packages(folder, requirements):
    """Makes a folder for PYTHONPATH, with these packages, what they require, and nothing else."""
    folder.mkdir(exist_ok=True)
    for requirement in map(Requirement, requirements):
        if requirement.marker and not requirement.marker.evaluate({"extra": ""}):
            continue
        package = distribution(requirement.name)
        tops = {file.parts[0] for file in package.files} - {"..", "__pycache__"}
        if fresh := [top for top in tops if not (folder / top).exists()]:
            for top in fresh:
                (folder / top).symlink_to(package.locate_file(top))
            link_packages(folder, package.requires or ())
    return folder
