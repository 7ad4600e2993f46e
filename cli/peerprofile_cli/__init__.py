"""The peerprofile command."""
