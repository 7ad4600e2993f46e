"""Items, ratings, fingerprints and ballots. No I/O, clock or randomness."""
