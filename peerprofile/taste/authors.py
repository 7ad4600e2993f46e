"""Whether two books are by the same people, however their names are written and ordered.

An item has one author, whose surname is in its keys. Its other authors and its translators are
among its ids, as `by:gaiman`. Such an id is in no key, so every release passes it on unchanged.
"""

from collections.abc import Iterable
from zlib import crc32

from peerprofile.taste.items import Item
from peerprofile.taste.titles import surname, words

# Other authors kept for a book. The rest of its ids are needed for ISBNs.
_CO_AUTHORS = 4


def co_author_ids(author: str, others: Iterable[str]) -> list[str]:
    """The ids that record who else made a book."""
    ids = dict.fromkeys(_credit(name) for name in others if not _same_person(name, author))
    return list(ids)[:_CO_AUTHORS]


def wrote(name: str, book: Item) -> bool:
    """Whether this person is the book's author, or among its others."""
    return bool(book.author and _same_person(name, book.author)) or _credit(name) in book.ids


def share_an_author(one: Item, other: Item) -> bool:
    """Whether either's first author is among the other's. A translator in common is not enough."""
    return any(a.author and wrote(a.author, b) for a, b in ((one, other), (other, one)))


def _same_person(one: str, other: str) -> bool:
    """Liu Cixin is Cixin Liu, and E. Brontë may be Emily, but Anne is not."""
    if one == other or set(words(one)) == set(words(other)) != set():
        return True
    if surname(one) != surname(other):
        return False
    ours, theirs = _given_names(one), _given_names(other)
    return not (ours and theirs) or any(_may_be(a, b) for a in ours for b in theirs)


def _given_names(author: str) -> set[str]:
    return set(words(author)) - {surname(author), "jr", "sr"}


def _may_be(one: str, other: str) -> bool:
    """An initial fits a name, and so does another spelling of it: Leo and Lev, Yuri and Yury."""
    is_initial = min(len(one), len(other)) == 1
    return one[0] == other[0] and (is_initial or one[1] == other[1] or one[-2:] == other[-2:])


def _credit(name: str) -> str:
    last = surname(name)
    is_plain = last.isascii() and last.isalnum() and len(last) < 40
    return f"by:{last}" if is_plain else f"by:{crc32(last.encode()):08x}"
