"""The experiments of `peerprofile paper`. Each module is named as the command names it.

Its `run` function gives a Report.
"""
