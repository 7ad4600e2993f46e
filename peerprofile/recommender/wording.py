"""The sentence that says why an item is offered. The terminal and the page both show it."""

from collections.abc import Sequence

from peerprofile.recommender.ranking import CrowdSupport

# More names than this are hard to read at a glance.
_NAMED = 3


def who_likes(names: Sequence[str], ids: Sequence[str]) -> str:
    """Such as "Ann, Ben and 2 others like this". Members with no name go by id, if they are few."""
    total = len(names) + len(ids)
    if total <= _NAMED:
        parts = [*names, *ids]
    elif names:
        parts = [*names[: _NAMED - 1], f"{total - len(names[: _NAMED - 1])} others"]
    else:
        parts = [f"{total} nearby peers"]
    return f"{listed(parts)} like{'s' * (total == 1)} this"


def with_crowd(who: str, crowd: CrowdSupport, taste: str = "what you like") -> str:
    """Adds a crowd's word to the members', if any of those like the item."""
    if crowd.likes == 1:
        verb, people = "does", f"one person in {crowd.label}"
    elif crowd.by_taste:
        verb, people = "do", f"people in {crowd.label} who like {taste}"
    else:
        verb, people = "do", f"{crowd.likes:,} people in {crowd.label}"
    return f"{who}, as {verb} {people}" if who else f"Liked by {people}"


def listed(parts: Sequence[str], last: str = "and") -> str:
    return f"{', '.join(parts[:-1])} {last} {parts[-1]}" if len(parts) > 1 else parts[0]


def whom_it_suits(suited: Sequence[str], group: int) -> str:
    if len(suited) == group:
        return "Suits you both" if group == 2 else "Suits you all"
    return f"Suits {listed(suited)} best"


def reason(who: str, because: Sequence[str]) -> str:
    return f"{who}; because you like {'; '.join(because)}" if because else who
