"""The ways in which a source fails, each with a name that `status`, `doctor` and the page show."""

from enum import StrEnum

from peerprofile.errors import PeerprofileError


class Failure(StrEnum):
    """The values are part of the API."""

    WRONG_LOGIN = "wrong login"
    EXPIRED_TOKEN = "expired token"
    QUICK_CONNECT_OFF = "quick connect off"
    UNKNOWN_USER = "unknown user"
    NOT_FOUND = "not found"
    FORBIDDEN = "forbidden"
    BOT_CHECK = "bot check"
    RATE_LIMITED = "rate limited"
    STARTING = "starting"
    SERVER_ERROR = "server error"
    UNREACHABLE = "unreachable"
    CERTIFICATE = "bad certificate"
    REDIRECTED = "redirected"
    ENDLESS = "endless reply"
    HUGE = "huge reply"
    UNREADABLE = "unreadable reply"
    STORE = "store"
    FAULT = "fault"


# These tend to pass by themselves, so the next try comes sooner than usual and not later.
PASSING = (Failure.STARTING, Failure.SERVER_ERROR, Failure.UNREACHABLE, Failure.STORE)


class SourceError(PeerprofileError):
    """A source failed. The message never quotes a reply or a query, which may hold a credential.

    `wait` is the number of seconds for which the service asked to be left alone.
    """

    def __init__(self, failure: Failure, message: str, wait: float = 0) -> None:
        super().__init__(message)
        self.failure = failure
        self.wait = wait
