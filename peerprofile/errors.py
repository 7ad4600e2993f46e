"""Whose mistake it was. Any other exception is ours, and is loud."""


class PeerprofileError(Exception):
    """Something that the user can mend. The message is one line: the cause, then what to do."""


class NotRunningError(PeerprofileError):
    """No daemon runs on the data folder."""


class PeerError(Exception):
    """Another peer sent something invalid. It is counted and dropped."""
