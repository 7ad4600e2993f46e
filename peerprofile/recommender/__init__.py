"""From ballots and ratings to a list with reasons. Nothing here needs a network."""
