"""Reads the items of an RSS feed."""

import re
from email.utils import mktime_tz, parsedate_tz
from html.entities import html5
from xml.parsers import expat

from peerprofile.sources import limits
from peerprofile.sources.failures import Failure, SourceError

# XML forbids these, yet services copy them from reviews into their feeds.
_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_REFERENCE = re.compile(r"&(#[0-9]{1,7};|#x[0-9a-fA-F]{1,6};|[A-Za-z][A-Za-z0-9]{0,30};)?")
_ENCODING = re.compile(rb"\s*<\?xml[^>]{0,80}encoding=.(?:iso-8859-1|windows-1252)", re.IGNORECASE)
_DEEPEST = 64


def items(body: bytes, label: str) -> list[dict[str, str]]:
    """Each item's children by name. Prefixes are dropped, since some are never declared."""
    text = body.decode("cp1252" if _ENCODING.match(body) else "utf-8-sig", "replace")
    text = _CONTROLS.sub(" ", text).lstrip()
    try:
        try:
            return _Reader().read(text)
        except expat.ExpatError:
            return _Reader().read(_REFERENCE.sub(_mended, text))
    except (expat.ExpatError, ValueError):
        raise SourceError(
            Failure.UNREADABLE, f"What {label} sent is not a whole RSS feed. Check the address."
        ) from None


def date(text: str) -> float | None:
    """A feed's date as Unix time."""
    try:
        return mktime_tz(parts) if (parts := parsedate_tz(text)) else None
    except (ValueError, OverflowError):
        return None


class _Reader:
    def __init__(self) -> None:
        self._items: list[dict[str, str]] = []
        self._path: list[str] = []
        self._text: list[str] = []

    def read(self, text: str) -> list[dict[str, str]]:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.EntityDeclHandler = self._entity
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append
        parser.Parse(text, True)
        return self._items

    def _entity(self, *declaration: object) -> None:
        raise ValueError("entities can expand without bound")

    def _start(self, tag: str, attributes: object) -> None:
        self._path.append(tag)
        if self._path[0] != "rss" or len(self._path) > _DEEPEST:
            raise ValueError("not a feed")
        if len(self._path) <= 4:
            self._text.clear()
        if self._path[1:] == ["channel", "item"]:
            self._items.append({})
            if len(self._items) > limits.RECORDS:
                raise SourceError(Failure.HUGE, f"The feed has over {limits.RECORDS:,} items.")

    def _end(self, tag: str) -> None:
        if self._path[1:-1] == ["channel", "item"]:
            self._items[-1].setdefault(tag.rpartition(":")[2], "".join(self._text).strip())
        self._path.pop()


def _mended(reference: re.Match[str]) -> str:
    """A bare ampersand, an entity of HTML's or a forbidden character, as XML allows it."""
    name = reference[1] or ""
    if name.startswith("#"):
        code = int(name[2:-1], 16) if name[1] == "x" else int(name[1:-1])
        is_allowed = 32 <= code < 0xD800 or 0xE000 <= code < 0xFFFE or 0xFFFF < code <= 0x10FFFF
        return reference[0] if is_allowed else " "
    if name in ("amp;", "lt;", "gt;", "quot;", "apos;"):
        return reference[0]
    if name in html5:
        return "".join(f"&#{ord(character)};" for character in html5[name])
    return f"&amp;{name}"
