"""Finding the first members of a swarm: invites, seeds and the LAN."""
