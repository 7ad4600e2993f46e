"""The messages, the five steps of a round, the poll, and the Peer that joins them."""
