"""Data sets of many people's ratings: read from files, or generated."""
