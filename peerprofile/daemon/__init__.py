"""One running peer: its settings, its node in a swarm, and what it remembers."""
