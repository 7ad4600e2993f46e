"""A crowd for simulated peers, converted just as `peerprofile crowd add` converts one."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from peerprofile.crowd.catalogue import Catalogue
from peerprofile.crowd.convert import Reading
from peerprofile.crowd.install import add_path
from peerprofile.crowd.storage import Crowd, Crowds
from peerprofile.errors import PeerprofileError
from peerprofile.lab.data.datasets import DataSet


@contextmanager
def shared_crowd(path: Path, data: DataSet, like: float | None) -> Iterator[Crowd]:
    """The crowd at `path`, for the people of `data`, in a folder that goes when the block ends."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        # Bare names stay ids, as they do in `data`.
        reading = Reading("other", like)
        crowd = add_path(Crowds(Path(folder)), path, None, reading, lambda done: None)
        if not any(map(Catalogue([crowd]).lookup, data.item_ids)):
            raise PeerprofileError(
                f"{path} has none of the items of {data.name}. Name them the same way in both."
            )
        yield crowd
