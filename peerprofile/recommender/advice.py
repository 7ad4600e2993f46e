"""What an answer says would make its list better, or why there is none."""

from collections.abc import Sequence

from peerprofile.recommender.history import History
from peerprofile.recommender.query import Query
from peerprofile.recommender.turnout import Turnout
from peerprofile.recommender.wording import listed

# With fewer likes than this, the list is mostly what is popular.
_FEW_LIKES = 5

WRONG_CLOCK = (
    "This computer's clock seems wrong. Until it is set, kept ballots count whatever their age, "
    "and no change to your own likes reaches friends who are away."
)


def no_crowd(kind: str | None) -> str:
    if kind in (None, "film"):
        return "There is no crowd of films. `peerprofile crowd add ml-latest-small` adds one."
    return f"No crowd has items of the kind {kind}. `peerprofile crowd add PATH` adds one."


def advise(
    query: Query,
    history: History,
    turnout: Turnout,
    found: bool,
    has_crowd: bool,
    subjects: Sequence[str],
) -> list[str]:
    advice = []
    what = f"no {query.kind}" if query.kind not in (None, "other") else "nothing"
    if not found and (has_crowd or turnout.voters) and not query.is_plain:
        advice.append(_why_nothing(query, subjects))
    elif has_crowd and not found:
        advice.append(f"The crowd likes {what} that is new to you. A larger one would help.")
    elif turnout.voters:
        if not found:
            advice.append(f"These peers like {what} that is new to you. More friends would help.")
    elif turnout.company == "offline" and not turnout.keeps_ballots:
        if not has_crowd:
            advice.append(f"{no_crowd(query.kind)} `peerprofile run` brings in friends.")
        elif query.source != "crowd":
            advice.append("This list is from the crowd alone. `peerprofile run` brings in friends.")
    elif turnout.company == "none" and not turnout.keeps_ballots:
        advice.append("You are alone so far. Send a friend what `peerprofile invite` prints.")
        if not has_crowd and query.source == "all" and query.kind in (None, "film"):
            advice.append("`peerprofile crowd add ml-latest-small` gives you a list meanwhile.")
    elif turnout.asked or (turnout.company == "silent" and not turnout.keeps_ballots):
        advice.append("No peer answered. `peerprofile doctor` looks for the cause.")
    else:
        advice.append(f"No peer is within {turnout.radius:g}. A radius of 2 reaches everyone.")
    if turnout.clock_is_wrong:
        advice.append(WRONG_CLOCK)
    if turnout.cut_short:
        advice.append("The radius may hold more peers than this one knows or was told to ask.")
    likes = int(history.liked.sum())
    if likes < _FEW_LIKES and not subjects:
        have = {0: "no likes yet", 1: "only 1 like"}.get(likes, f"only {likes} likes")
        advice.append(f"You have {have}. Rate or import more, and the list will fit you better.")
    return advice


def _why_nothing(query: Query, subjects: Sequence[str]) -> str:
    if query.is_filtered:
        return "Nothing that is liked, and new to you, passes these filters. Try with fewer."
    if subjects:
        return (
            f"Nobody who likes {listed(subjects, 'or')} likes anything that is new to you. "
            "More friends or a larger crowd would help."
        )
    if query.companions and not query.rewatch:
        return "One of you knows all that is liked here. Allow a rewatch, or add a crowd."
    return "Nothing is liked here that could be offered. More friends or a crowd would help."
