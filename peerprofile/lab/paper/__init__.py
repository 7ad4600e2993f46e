"""The algorithms of Tomozei and Massoulié, "Distributed User Profiling via Spectral Methods".

Each file holds one algorithm as it is printed, in the paper's symbols: N users, L dimensions, A the
similarities, S the ratings, and X the N × L coordinates. The daemon runs a changed version, which
docs/paper.md compares with these.
"""
