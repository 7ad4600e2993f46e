"""One module for each name that `peerprofile paper` takes. Its `run` gives a Report."""
