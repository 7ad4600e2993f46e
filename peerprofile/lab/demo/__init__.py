"""Swarms of real daemons on one machine."""
