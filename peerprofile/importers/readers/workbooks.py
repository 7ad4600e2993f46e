"""The sheets of an xlsx workbook, as rows of text."""

import re
import zipfile
from collections.abc import Iterator
from typing import IO

from peerprofile.errors import PeerprofileError
from peerprofile.importers import limits
from peerprofile.importers.readers.files import check_zip, reading
from peerprofile.importers.readers.rows import as_text

_CELL = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,9})([0-9]{1,12})""")


def sheets(name: str, file: IO[bytes]) -> Iterator[Iterator[list[str]]]:
    from python_calamine import CalamineWorkbook

    with reading(name), zipfile.ZipFile(file) as archive:
        _check(name, archive)
        file.seek(0)
    try:
        with CalamineWorkbook.from_filelike(file) as book:
            grids = [book.get_sheet_by_name(s).to_python(False) for s in book.sheet_names]
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in its Rust code is not an Exception
        raise PeerprofileError(
            f"Cannot read the workbook {name}: {error}. Save it again as xlsx or CSV."
        ) from None
    for grid in grids:
        yield (list(map(as_text, cells)) for cells in grid)


def _check(name: str, archive: zipfile.ZipFile) -> None:
    """The reader allocates each sheet's whole rectangle, and aborts the process if it cannot."""
    check_zip(name, archive)
    if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_BYTES:
        raise PeerprofileError(
            f"{name} unpacks to more than the limit of {limits.WORKBOOK_BYTES:,} bytes for a "
            "workbook. Save it as CSV."
        )
    cells = 0
    for member in archive.infolist():
        letters, height = set(), 0
        for cell in _CELL.finditer(archive.read(member)):
            letters.add(cell[1])
            height = max(height, int(cell[2])) if cell[1] else height
        cells += height * max(map(_column_number, letters), default=0)
    if cells > limits.SHEET_CELLS:
        raise PeerprofileError(
            f"{name} spans more than the limit of {limits.SHEET_CELLS:,} cells. "
            "Delete the stray cells far from the table, or save it as CSV."
        )


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number
