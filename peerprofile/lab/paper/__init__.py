"""The algorithms of Tomozei and Massoulié, "Distributed User Profiling via Spectral Methods".

One to a file, as printed, in the paper's symbols: N users, L dimensions, A the similarities, S the
ratings, and X the N × L coordinates. The daemon runs none of this: see docs/paper.md.
"""
