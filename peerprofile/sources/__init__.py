"""Sources: the services that a peer reads again and again for its person's new ratings."""
