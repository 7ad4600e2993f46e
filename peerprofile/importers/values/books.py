"""Makes a book from the cells that hold its title, authors and ISBN."""

import re
from collections.abc import Iterable, Sequence

from peerprofile.importers.readers.rows import column
from peerprofile.importers.values import cells
from peerprofile.taste.authors import co_author_ids
from peerprofile.taste.items import Item
from peerprofile.taste.titles import natural, tidy

_SERIES = re.compile(r"(.*\S)\s*\([^()#]*(?:\([^()]*\)[^()#]*)?# ?([0-9][0-9.-]*)[^()]*\)")
_EDITION = re.compile(r"(?<=\S) \([^()]* (?:Classics|Edition|Library)\)$")
_ONE_PLAIN_NAME = re.compile(r"[A-Z][\w.]{0,40}(?: [A-Z][\w.]{0,40}){0,4}", re.ASCII)
_ROLE = re.compile(r"\([^()]*\)|[()]")
_BETWEEN_PEOPLE = re.compile(r";| & | and ")
_ISBN_CLUTTER = re.compile(r'\.0$|[-\s="\',.\[\]]')
_SUFFIXES = ("jr", "sr", "ii", "iii", "phd", "md")


def book(name: str, people: Sequence[str], ids: Iterable[str] = ()) -> Item:
    """A book by the first of these people, without its series or edition."""
    name = _without_edition(name)
    if "#" in name and (series := _SERIES.fullmatch(name)):
        name = series[1]
    credits = co_author_ids(people[0], people[1:]) if len(people) > 1 else ()
    return Item("book", natural(name), None, people[0] if people else None, (*ids, *credits))


def volume(name: str) -> str | None:
    """A book's place in its series, as an id: volumes can share a title."""
    series = "#" in name and _SERIES.fullmatch(_without_edition(name))
    return f"volume:{series[2][:20]}" if series else None


def authors(text: str) -> list[str]:
    """The people in a cell that may hold "Frank Herbert", "Herbert, Frank" or several of either."""
    if _ONE_PLAIN_NAME.fullmatch(text):
        return [text]
    people = []
    for names in _groups(text):
        # "Herbert, Frank" and "Le Guin, Ursula K." are one person; "Ann Leckie, Ted Chiang" two.
        if len(names) == 2 and (" " not in names[0] or " " not in names[1] or names[1][-1] == "."):
            names = [tidy(f"{names[1]} {names[0]}")]
        people += names
    return people


def listed_authors(text: str) -> list[str]:
    """The people in a list with commas between them, such as "Homer, Emily Wilson"."""
    if _ONE_PLAIN_NAME.fullmatch(text):
        return [text]
    people = []
    for names in _groups(text):
        is_inverted = len(names) == 2 and not any(" " in name for name in names)
        people += [tidy(f"{names[1]} {names[0]}")] if is_inverted else names
    return people


def inverted_author(text: str) -> str:
    """One person, from "Vargas Llosa, Jorge Mario" or "King, Martin Luther, Jr."."""
    last, *rest = _ROLE.sub(" ", cells.clean(text)).split(",")
    return tidy(" ".join((*rest[:1], last, *rest[1:])))


def isbn(*texts: str) -> list[str]:
    """The first valid ISBN, in its 13-digit form. Goodreads writes one as `="014023666X"`."""
    for text in filter(None, texts):
        digits = _ISBN_CLUTTER.sub("", text).upper()
        if re.fullmatch(r"[0-9]{9}[0-9X]", digits):
            values = [10 if digit == "X" else int(digit) for digit in digits]
            if sum(place * value for place, value in enumerate(values, 1)) % 11 == 0:
                return [f"isbn:{_checked('978' + digits[:9])}"]
        elif re.fullmatch(r"97[89][0-9]{10}", digits) and _checked(digits[:12]) == digits:
            return [f"isbn:{digits}"]
    return []


def _without_edition(name: str) -> str:
    name = cells.title(name)
    return _EDITION.sub("", name) if name.endswith(")") else name


def _groups(text: str) -> list[list[str]]:
    """The parts between commas, for each part between semicolons. "Jr." stays with its name."""
    groups = []
    for group in _BETWEEN_PEOPLE.split(_ROLE.sub(" ", cells.clean(text))) if text else ():
        names: list[str] = []
        for name in filter(None, map(tidy, group.split(","))):
            if names and column(name) in _SUFFIXES:
                names[-1] = tidy(f"{names[-1]} {name}")
            else:
                names.append(name)
        groups.append(names)
    return groups


def _checked(digits: str) -> str:
    total = sum(int(digit) * (3 if place % 2 else 1) for place, digit in enumerate(digits))
    return f"{digits}{-total % 10}"
