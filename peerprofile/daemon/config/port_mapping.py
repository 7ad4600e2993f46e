"""Whether to ask the router for a port: the setting decides, or else the remembered choice."""

from peerprofile.daemon.config.settings import Settings
from peerprofile.daemon.state.saved_state import SavedState
from peerprofile.errors import PeerprofileError


def is_agreed(settings: Settings, saved: SavedState) -> bool | None:
    """None until the person has chosen."""
    return saved.port_mapping if settings.port_mapping is None else settings.port_mapping


def to_remember(settings: Settings, enabled: bool) -> dict[str, bool]:
    """What to store for a choice. One that the settings would override is refused."""
    if settings.port_mapping not in (None, enabled):
        raise PeerprofileError(
            f"The port_mapping setting keeps it {'off' if enabled else 'on'}. "
            "Remove that flag, variable or line, and restart the peer."
        )
    return {"port mapping": enabled}
