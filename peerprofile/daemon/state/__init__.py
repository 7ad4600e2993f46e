"""What a daemon keeps in step with its folder: its saved state, ratings and kept ballots."""
