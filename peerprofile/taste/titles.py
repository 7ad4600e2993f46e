"""One spelling for a title, however a service wrote it."""

import re
import unicodedata
from functools import lru_cache

from peerprofile import limits

# Controls, line breaks, direction overrides and lone surrogates. They are listed, not looked up,
# so that peers with different Unicode tables agree. Joiners stay: Persian and emoji need them.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_INVISIBLE = re.compile("[\xad\u200b\u200e\u200f\u2060\ufeff]")

_TRAILING_ARTICLE = re.compile(
    r"(.+), ((?i:the|an?)|L['’]|L[aeo]|L[aeo]s|Il|El|De[nrt]|Die|Das|Eine?|Un[ae]?)"
)
_BRACKET = re.compile(r"(.+) \(([^()]+)\)")
_ALSO_KNOWN = re.compile(r"(?:a\.k\.a\.?|aka) ", re.IGNORECASE)
# Brackets that are part of a title, not another title.
_PART = re.compile(
    r"(?i:(?:part|vol|volume|chapter|season|episode)\b.*|.*\b(?:cut|edition|version)|tv|3d|live)"
    r"|[\dIVX]+"
)

_ACCENTS = re.compile("[\u0300-\u036f\u200c\u200d\ufe00-\ufe0f]")
_LETTERS = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th", "ʼ": "'"}
)
_ASCII_WORD = re.compile(r"[a-z0-9]+")
_ROMAN = "i ii iii iv v vi vii viii ix x xi xii xiii xiv xv xvi xvii xviii xix xx"
_NUMBERS = "one two three four five six seven eight nine ten eleven twelve thirteen"
NUMBER_WORDS = _NUMBERS.split()
_FIRST_WORDS = {word: str(n) for n, word in enumerate(NUMBER_WORDS, 1)}
# "X" and "I, Robot" do not begin with a numeral.
_LATER_WORDS = {
    **_FIRST_WORDS,
    **{word: str(n) for n, word in enumerate(_ROMAN.split(), 1)},
    "vol": "volume",
    "pt": "part",
    "versus": "vs",
}
_THOUSANDS = re.compile(r"(?<=[0-9])[,. ](?=[0-9]{3}(?![0-9]))")
_NOT_SURNAMES = {"jr", "sr", "ii", "iii", "iv", "phd", "md"}


def printable(text: str) -> str:
    """The text without anything that a terminal would act on."""
    return text if text.isprintable() else _UNSAFE.sub(" ", text)


def tidy(text: str) -> str:
    """Text from a file, made fit for an item: printable, singly spaced and not too long."""
    text = text.strip()[: 2 * limits.TITLE_LENGTH]
    if text.isascii() and text.isprintable() and "  " not in text:
        return text[: limits.TITLE_LENGTH].rstrip()
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(printable(text).split())[: limits.TITLE_LENGTH].rstrip()


def natural(title: str) -> str:
    """`Matrix, The` as `The Matrix`."""
    if ", " not in title:
        return title
    moved = _article_first(title)
    return moved if _article_first(moved) == moved else title


def _article_first(title: str) -> str:
    main, colon, subtitle = title.partition(": ")
    if colon and main.endswith(", The"):  # "Crow, The: Wicked Prayer"
        return f"The {main.removesuffix(', The')}: {subtitle}"
    found = _TRAILING_ARTICLE.fullmatch(title)
    if not found or found[1].startswith(found[2] + ","):  # "Die, Mommie, Die"
        return title
    return found[2] + ("" if found[2][-1] in "'’" else " ") + found[1].rstrip()


def split_aliases(title: str) -> tuple[str, list[str]]:
    """A film's own title, and the others that follow it in brackets, the original first."""
    originals: list[str] = []
    others: list[str] = []
    while title.endswith(")") and (found := _BRACKET.fullmatch(title)):
        before, inside = found[1].rstrip(), found[2].strip()
        if not before or _PART.fullmatch(inside) or before.lower().endswith(" or"):
            break
        title = before
        if also := _ALSO_KNOWN.match(inside):
            others.insert(0, inside[also.end() :].strip())
        elif inside:
            originals.append(inside)
    return title, originals + others


@lru_cache(maxsize=256)  # building one item asks for the same few titles several times
def normalise(title: str) -> str:
    """The form of a title that keys are made from. Never empty for a title that is not."""
    found = words(natural(title).replace("&", " and ").replace(" + ", " and "))
    if len(found) > 1 and found[0] in ("the", "a", "an"):
        del found[0]
    if not found:
        return title.strip().casefold() or title
    # Spaces go, so Spider-Man is Spiderman, but not those that keep 1.11 from 11.1.
    key = _FIRST_WORDS.get(found[0], found[0])
    for word in found[1:]:
        word = _LATER_WORDS.get(word, word)
        key += f" {word}" if word[0].isdigit() and key[-1].isdigit() else word
    return key[: limits.TITLE_LENGTH]


def number_style(title: str) -> str | None:
    """`digits` or `word` if the whole title is a number that can be written either way."""
    if len(title) > len("thirteen, the"):
        return None
    match words(natural(title)):
        case [word] | ["the" | "a" | "an", word]:
            if word in _FIRST_WORDS:
                return "word"
            if word in _FIRST_WORDS.values():
                return "digits"
    return None


def without_thousands(title: str) -> str:
    """`10,000 Maniacs` as `10000 Maniacs`. The two have different keys, and are one band."""
    return _THOUSANDS.sub("", title)


@lru_cache(maxsize=256)
def surname(author: str) -> str:
    """What `J.R.R. Tolkien`, `J. R. R. Tolkien` and `Tolkien, John` have in common."""
    names = [name for name in words(author.split(",")[0]) if name not in _NOT_SURNAMES]
    return (names[-1] if names else author.casefold())[: limits.TITLE_LENGTH]


def words(text: str) -> list[str]:
    """The words in lower case, without accents or punctuation."""
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text.replace("½", " 1/2").replace("⅓", " 1/3"))
        text = _ACCENTS.sub("", text.casefold()).translate(_LETTERS).replace("’", "'")
    text = text.lower().replace("'", "")
    if text.isascii():
        return _ASCII_WORD.findall(text)
    # Marks count as letters: in Hindi or Thai they are the vowels.
    return "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in text).split()
