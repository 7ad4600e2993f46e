"""One spelling for a title, however a service wrote it."""

import re
import unicodedata

_LEADING_ARTICLE = re.compile(r"^(?:the|an?) (?=.)")


def normalise(title: str) -> str:
    """The form of a title that keys are made from. Never empty for a title that is not."""
    letters = unicodedata.normalize("NFKD", title.casefold().replace("&", " and "))
    words = re.findall(r"\w+", "".join(c for c in letters if not unicodedata.combining(c)))
    return _LEADING_ARTICLE.sub("", " ".join(words)) or title.strip()


def printable(text: str) -> str:
    """The text without anything that a terminal would act on."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)
