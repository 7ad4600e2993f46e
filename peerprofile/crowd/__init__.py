"""Crowds: raters from public data sets, kept on this machine as stand-in voters.

`catalogue` and `storage` load no numpy, so quick commands may use them.
"""
