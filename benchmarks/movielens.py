"""Real ratings, which the repository does not hold."""

import os
import sys
from pathlib import Path

from peerprofile.lab.data import datasets


def movielens_folder() -> Path:
    if not (folder := os.environ.get("PEERPROFILE_MOVIELENS")):
        sys.exit("Set PEERPROFILE_MOVIELENS to an unpacked ml-latest-small.")
    return Path(folder)


def movielens() -> datasets.DataSet:
    return datasets.read(movielens_folder())
