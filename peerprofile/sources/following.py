"""Starting to follow a source, with a preview first, and ceasing to."""

import threading
from contextlib import ExitStack, suppress
from dataclasses import replace
from itertools import count
from typing import Any

from peerprofile.errors import PeerprofileError
from peerprofile.sources import sync
from peerprofile.sources.base import Login
from peerprofile.sources.harvest import Harvest
from peerprofile.sources.playlist import Picks
from peerprofile.sources.report import Report, counted
from peerprofile.sources.services import READERS, reader_for
from peerprofile.sources.services.jellyfin import Jellyfin
from peerprofile.sources.web import tls_context
from peerprofile.store import ledger, library, ratings, sources
from peerprofile.store.database import open_store, transaction
from peerprofile.store.folder import Folder
from peerprofile.store.sources import LABELS, Result, Source
from peerprofile.taste.sharing import Sharing
from peerprofile.taste.titles import printable

_SAMPLES = 5
_LONGEST_FIELD = 2000
# Signing out is a courtesy, and not worth a long wait for a server that is gone.
_SIGN_OUT_SECONDS = 5.0


class Candidate:
    """A source that the person may follow. Nothing is stored until `follow`.

    Call `sign_in`, then `is_ready` until it is, perhaps `preview`, then `follow` or `cancel`.
    With `private` or `ca` left out, a source that is followed already keeps what it had.
    """

    def __init__(
        self,
        folder: Folder,
        service: str,
        address: str,
        *,
        private: bool | None = None,
        ca: str | None = None,
        stop: threading.Event | None = None,
    ) -> None:
        kind = reader_for(service)
        source = kind.locate(_checked(address.strip(), "address"))
        if ca is not None:
            tls_context(ca)
        known = (each.ca for each in sources.readable(folder) if each.address == source.address)
        self._reader = kind(replace(source, ca=ca or next(known, None)), stop)
        self._folder, self._private = folder, private
        self._harvest: Harvest | None = None
        self._secret = ""
        # Quick Connect's code, while it has still to be entered.
        self.code: str | None = None

    def sign_in(self, login: Login) -> None:
        reader = self._reader
        given = {name: value for name, value in vars(login).items() if value}
        if extra := [name for name in given if name not in reader.needs]:
            raise PeerprofileError(f"{reader.label} takes no {extra[0]}.")
        if login.user:
            _checked(login.user, "user name")
        if isinstance(reader, Jellyfin):
            if not given:
                self._secret, self.code = reader.start_quick_connect()
                return
            given.setdefault("password", "")  # An account may have none.
        if missing := [name for name in reader.needs if name not in given]:
            raise PeerprofileError(f"{reader.label} needs a {' and a '.join(missing)}.")
        reader.sign_in(login)

    def is_ready(self) -> bool:
        """Whether it is signed in. With Quick Connect, it asks if the code has been entered."""
        reader = self._reader
        if self.code and isinstance(reader, Jellyfin) and reader.finish_quick_connect(self._secret):
            self.code = None
        return self.code is None

    def instruction(self) -> str:
        return (
            f"In Jellyfin, open Quick Connect in your user's menu, and enter {self.code} "
            "within 10 minutes."
        )

    def preview(self, like: float) -> dict[str, Any]:
        """What following would find, change and share. `like` is the stars that make a like."""
        folder, harvest = self._folder, self._fetched()
        source, former = self._placed()
        with ExitStack() as stack:
            db = stack.enter_context(open_store(folder)) if folder.store.exists() else None
            before = ratings.load(db) if db else []
            hidden = _becomes_private(source, former)
            reconciler = sync.reconciler_for(db, folder, source, harvest, newly_private=hidden)
        after = reconciler.merge(dict(enumerate(before, 1))).values()
        changed = reconciler.changed + len(sync.new_wants(reconciler, harvest))
        report = replace(Report.of(harvest), changed=changed, kept=reconciler.kept)
        # The keys only break ties, so any will do for counting.
        shared_before, shared_after = (
            len(Sharing(b"", b"", like).likes(r)) for r in (before, after)
        )
        found = [entry.rating for entry in reversed(harvest.entries)]
        likes = sum(rating.is_like(like) for rating in found)
        samples = sorted(found, key=lambda rating: rating.stars is None)[:_SAMPLES]
        sharing = "The source is private" if source.private else f"That is {counted(likes, 'like')}"
        sharing += f". Friends would see {counted(shared_after, 'like')} of yours in all"
        sharing += f", against {shared_before:,} now."
        summary = [report.found(), sharing, report.outcome(), *report.warnings]
        return {
            "code": None,
            "source": sources.to_json(source, Result()),
            "report": report.to_json(),
            "likes": likes,
            "shared_before": shared_before,
            "shared_after": shared_after,
            "samples": [{"item": r.name, "title": r.item.label, "stars": r.stars} for r in samples],
            "summary": summary,
        }

    def follow(self, picks: Picks) -> dict[str, Any]:
        """Keep the source and what it gave, both or neither."""
        folder, harvest = self._folder, self._fetched()
        with ExitStack() as undo:
            with open_store(folder) as db, transaction(db):
                source, former = self._placed()
                if not former:  # in case a source of that name had its file deleted by hand
                    ledger.forget(db, source.name)
                    sources.remove(folder, source.name)
                hidden = _becomes_private(source, former)
                report = sync.store(db, folder, source, harvest, newly_private=hidden)
                sources.write(folder, source)
                if former:
                    undo.callback(sources.write, folder, former)
                else:
                    undo.callback(sources.remove, folder, source.name)
            undo.pop_all()
        self._reader = type(self._reader)(replace(source, login={}))  # `cancel` must not end it now
        if former:
            _sign_out(former)
        sync.conclude(folder, source, harvest, report, picks)
        return sources.describe_one(folder, source.name)

    def cancel(self) -> None:
        _sign_out(self._reader.source)

    def _fetched(self) -> Harvest:
        if self.code:
            raise PeerprofileError(self.instruction())
        self._harvest = self._harvest or sync.fetch(self._reader)
        return self._harvest

    def _placed(self) -> tuple[Source, Source | None]:
        """The source with its name, and the one that it replaces if the person signs in again."""
        source = self._reader.source
        former = next(filter(source.is_same_account, sources.readable(self._folder)), None)
        if former:
            private = former.private if self._private is None else self._private
            return replace(former, private=private, ca=source.ca, login=source.login), former
        numbered = (f"{source.service}-{n}" if n > 1 else source.service for n in count(1))
        taken = sources.names(self._folder)
        name = next(name for name in numbered if name not in taken)
        return replace(source, name=name, private=bool(self._private)), None


def unfollow(folder: Folder, name: str) -> None:
    """Delete a source's credentials, ledger and library. The ratings that it gave stay."""
    sources.check_followed(folder, name)
    source = next((each for each in sources.readable(folder) if each.name == name), None)
    try:
        with open_store(folder) as db, transaction(db):
            ledger.forget(db, name)
            library.forget(db, name)
            sources.remove(folder, name)
    finally:
        sources.remove(folder, name)  # A damaged store must not keep a credential on the disk.
    if source:
        _sign_out(source)


def services() -> list[dict[str, Any]]:
    """What can be followed, and what each needs, for a form."""
    return [
        {
            "service": name,
            "label": LABELS[name],
            "address": reader.asks,
            "gives": reader.gives,
            "login": list(reader.needs),
            "quick_connect": reader is Jellyfin,
        }
        for name, reader in READERS.items()
    ]


def _becomes_private(source: Source, former: Source | None) -> bool:
    return bool(source.private and former and not former.private)


def _sign_out(source: Source) -> None:
    reader = READERS[source.service](source)
    reader.web.reply_seconds = _SIGN_OUT_SECONDS
    with suppress(PeerprofileError):
        reader.sign_out()


def _checked(text: str, what: str) -> str:
    if not 0 < len(text) <= _LONGEST_FIELD or printable(text) != text:
        raise PeerprofileError(f"The {what} must be one line of text.")
    return text
