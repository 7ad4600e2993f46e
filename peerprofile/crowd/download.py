"""Fetching a zip over a connection that may break, and checking it before it is used."""

import hashlib
import re
import zipfile
import zlib
from http import HTTPStatus
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError, URLError
from urllib.request import Request, urlopen

from peerprofile.crowd import limits
from peerprofile.crowd.files import Progress
from peerprofile.crowd.storage import cannot_write
from peerprofile.errors import PeerprofileError

_TIMEOUT = 30.0
_ATTEMPTS = 4
_BLOCK = 2**16


def download(url: str, target: Path, progress: Progress) -> None:
    """Completes `target`, which may hold the start of the file from an earlier try."""
    if not url.startswith(("https://", "http://")):
        raise PeerprofileError(f"{url} is not an http or https address.")
    # What is on disk may be damaged, or part of an older edition, so a failed check starts over.
    for _ in range(2):
        _fetch_whole(url, target, progress)
        if _is_intact(url, target):
            return
        target.unlink()
    raise PeerprofileError(f"{url} arrived damaged, twice, and was not used. Try again later.")


def _fetch_whole(url: str, target: Path, progress: Progress) -> None:
    for attempts_left in reversed(range(_ATTEMPTS)):
        try:
            return _fetch_rest(url, target, progress)
        except HTTPError as error:
            raise PeerprofileError(
                f"{url} answered {error.code} {error.reason}. Try again later, or fetch the zip "
                "yourself and give its path."
            ) from None
        except (OSError, HTTPException, ValueError) as error:
            if not attempts_left or not _size(target):
                cause = error.reason if isinstance(error, URLError) else error
                raise PeerprofileError(
                    f"Cannot download {url}: {cause}. Check the network and try again: "
                    "it goes on from where it stopped."
                ) from None
    return None


def _fetch_rest(url: str, target: Path, progress: Progress) -> None:
    have = _size(target)
    request = Request(url, headers={"Range": f"bytes={have}-"} if have else {})
    try:
        response = urlopen(request, timeout=_TIMEOUT)
    except HTTPError as error:
        error.close()
        if have and error.code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
            return  # nothing is left to fetch
        raise
    with response:
        if response.status != HTTPStatus.PARTIAL_CONTENT:
            have = 0
        length = response.headers.get("Content-Length")
        total = have + int(length) if length else 0
        _write(target, b"", "ab" if have else "wb")
        while max(have, total) <= limits.DOWNLOAD_BYTES and (block := response.read1(_BLOCK)):
            _write(target, block, "ab")
            have += len(block)
            progress(have / total if total else 0)
    if max(have, total) > limits.DOWNLOAD_BYTES:
        target.unlink()
        raise PeerprofileError(f"{url} is over the limit of {limits.DOWNLOAD_BYTES:,} bytes.")
    if have < total:
        raise ConnectionError("the connection broke")


def _write(target: Path, block: bytes, mode: str) -> None:
    """Apart from the reading, so that a full disk is not taken for a broken connection."""
    try:
        with target.open(mode) as file:
            file.write(block)
    except OSError as error:
        target.unlink(missing_ok=True)
        raise cannot_write(target, error) from None


def _is_intact(url: str, target: Path) -> bool:
    """By the MD5 that is published beside the zip, or else by the zip's own checksums."""
    if published := _published_md5(url):
        with target.open("rb") as file:
            digest = hashlib.file_digest(file, lambda: hashlib.md5(usedforsecurity=False))
        return digest.hexdigest() == published
    try:
        with zipfile.ZipFile(target) as archive:
            # One that is too large to check is refused when it is read.
            too_large = sum(member.file_size for member in archive.infolist()) > limits.BYTES
            return too_large or archive.testzip() is None
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        return False


def _published_md5(url: str) -> str | None:
    try:
        with urlopen(f"{url}.md5", timeout=_TIMEOUT) as response:
            text = response.read(1000).decode("ascii", "replace")
    except (OSError, HTTPException):
        return None
    # Both "HASH  name" and "MD5 (name) = HASH" are in use.
    return found[0].lower() if (found := re.search(r"\b[0-9a-fA-F]{32}\b", text)) else None


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0
