"""Real ratings, which the repository does not hold."""

import os
import sys

from peerprofile.lab.data import datasets


def movielens() -> datasets.DataSet:
    if not (folder := os.environ.get("PEERPROFILE_MOVIELENS")):
        sys.exit("Set PEERPROFILE_MOVIELENS to an unpacked ml-latest-small.")
    return datasets.read(folder)
