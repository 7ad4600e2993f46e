"""Items, ratings, fingerprints, ballots and ranking. No I/O, clock or randomness."""
