"""What the person has chosen: settings, the swarm, the ports, and what they have agreed to."""
