"""One module for each service whose export can be imported."""
