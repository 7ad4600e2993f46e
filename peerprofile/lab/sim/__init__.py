"""The simulator, and the faults and liars that it can play."""
