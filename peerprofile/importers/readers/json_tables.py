"""Reads JSON and JSON Lines as a table, one record at a time."""

import json
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from peerprofile.errors import PeerprofileError
from peerprofile.importers import limits
from peerprofile.importers.readers.decoding import Text
from peerprofile.importers.readers.files import InputFile
from peerprofile.importers.readers.rows import Recognise, Row, Table, column

_BETWEEN = re.compile(r"[\s,\ufeff]*")
_DECODER = json.JSONDecoder(strict=False)


def json_table(file: InputFile, text: Text, recognise: Recognise) -> Table:
    """The file's records. An empty list is a table with no columns."""
    found = (r for value in _values(text) for r in _records(value, recognise, not file.found))
    start = list(islice(found, limits.HEADER_ROWS))
    columns = frozenset(name for record in start for name in _columns(record))
    headings = tuple(dict.fromkeys(key for r in start if isinstance(r, dict) for key in r))
    rows = (_row(number, record) for number, record in enumerate(chain(start, found), 1))
    # Records that are not objects have a nameless column, so that they do not pass for no records.
    return Table(file, columns or frozenset([""] if start else ()), rows, True, headings)


def _row(number: int, record: object) -> Row:
    if isinstance(record, dict):
        return Row(number, dict(zip(map(column, record), record.values(), strict=True)))
    return Row(number, {}, "not a JSON object")


def _columns(record: object) -> Iterator[str]:
    for key, value in record.items() if isinstance(record, dict) else ():
        yield column(key)
        if isinstance(value, dict):
            yield from (f"{column(key)}.{column(inner)}" for inner in value)


def _records(value: Any, recognise: Recognise, pairs: bool, depth: int = 0) -> Iterator[object]:
    """Opens wrappers such as {"ratings": [...]} and, with `pairs`, {"Heat (1995)": 4}."""
    inner: list[Any] = []
    if isinstance(value, list):
        inner = value
    elif isinstance(value, dict):
        inner = [v for v in value.values() if type(v) is list and v and type(v[0]) is dict]
        if len(value) == 1:
            inner = [v for v in value.values() if isinstance(v, dict | list)]
        scored = pairs and value and all(type(v) in (int, float) for v in value.values())
        if (inner or scored) and recognise(frozenset(_columns(value))):
            inner = []
        elif scored and len(value) > 1:
            inner = [{"item": name, "rating": score} for name, score in value.items()]
    if not inner or depth > 4:
        yield value
        return
    for part in inner:
        yield from _records(part, recognise, pairs, depth + 1)


def _values(text: Text) -> Iterator[object]:
    """The elements of a list, or the values of JSON Lines, without holding the whole file."""
    buffer, at, line, in_list = text.start, 0, 1, False
    while True:
        between = _BETWEEN.match(buffer, at)
        at = between.end() if between else at
        if buffer.startswith("]" if in_list else "[", at):
            at, in_list = at + 1, not in_list
            continue
        try:
            value, at = _DECODER.raw_decode(buffer, at)
        except json.JSONDecodeError as error:
            # A piece may end anywhere, even within a string, so only more text can tell.
            cut = error.pos > len(buffer) - 16 or error.msg.startswith("Unterminated")
            if cut and (more := _more(text, len(buffer) - at)):
                buffer, at, line = buffer[at:] + more, 0, line + buffer.count("\n", 0, at)
                continue
            if at == len(buffer) and not in_list:
                return
            raise _invalid(text, f"line {line + error.lineno - 1}: {error.msg}") from None
        except (RecursionError, ValueError):
            raise _invalid(text, "it nests too deeply or holds a huge number") from None
        yield value


def _more(text: Text, held: int) -> str:
    """As much again as is held, so that a long record is parsed only a few times."""
    if held > limits.RECORD_LENGTH:
        raise PeerprofileError(
            f"{text.name} has a record longer than the limit of {limits.RECORD_LENGTH:,} "
            "characters. Save it as a list of records, or as JSON Lines."
        )
    pieces, size = [], 0
    while size <= min(held, limits.RECORD_LENGTH - held) and (piece := text.read()):
        pieces.append(piece)
        size += len(piece)
    return "".join(pieces)


def _invalid(text: Text, fault: str) -> PeerprofileError:
    return PeerprofileError(
        f"{text.name} is not valid JSON ({fault}). Mend it, or download it again."
    )
