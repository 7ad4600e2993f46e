"""Adding a crowd to a data folder, from a path or from a published set."""

import re
from itertools import count
from pathlib import Path

from peerprofile.crowd.convert import Reading, convert
from peerprofile.crowd.download import download
from peerprofile.crowd.files import Progress
from peerprofile.crowd.published import PublishedSet
from peerprofile.crowd.storage import Crowd, Crowds, Summary, check_name
from peerprofile.errors import PeerprofileError


def add_path(
    crowds: Crowds,
    path: Path,
    name: str | None,
    reading: Reading,
    progress: Progress,
    origin: str | None = None,
) -> Crowd:
    """A crowd replaces one of the `name` given. With none given, it is named after its file.

    `origin` stands for the path where that is only a passing copy.
    """
    if name is not None:
        check_name(name)
    summary, arrays = convert(path, origin or str(path.resolve()), reading, progress)
    return crowds.write(name or free_name(crowds, path.resolve(), summary), summary, arrays)


def fetch(crowds: Crowds, published: PublishedSet, progress: Progress) -> None:
    """Downloads a set for `add_fetched`. Its terms must have been shown."""
    crowds.create()
    download(published.url, _download_of(crowds, published), progress)


def add_fetched(crowds: Crowds, published: PublishedSet, progress: Progress) -> Crowd:
    archive = _download_of(crowds, published)
    try:
        summary, arrays = convert(archive, published.url, Reading(), progress)
    except PeerprofileError:
        archive.unlink(missing_ok=True)
        raise
    # After an interruption or a full disk the download is kept, for the next try.
    crowd = crowds.write(published.name, summary, arrays)
    archive.unlink(missing_ok=True)
    return crowd


def free_name(crowds: Crowds, path: Path, summary: Summary) -> str:
    """The file's name, with a number if another data set has it: many are called ratings.csv."""
    stem = path.name if path.is_dir() else Path(path.name.removesuffix(".gz")).stem
    stem = re.sub(r"[^\w.-]+", "-", stem)
    stem = stem.strip(".-")[:60] or "crowd"
    taken = {
        crowd.name.casefold()
        for crowd in crowds.open()[0]
        if crowd.summary.origin != summary.origin and _shape(crowd.summary) != _shape(summary)
    }
    names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(name for name in names if name.casefold() not in taken)


def _shape(summary: Summary) -> tuple[object, ...]:
    """The same for a MovieLens zip and for the folder that it unpacks to."""
    if not summary.movielens:
        return (summary.origin,)
    return (summary.people, summary.items, summary.ratings)


def _download_of(crowds: Crowds, published: PublishedSet) -> Path:
    return crowds.path / f"{published.name}.zip.part"
