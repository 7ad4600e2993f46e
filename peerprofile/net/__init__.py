"""Keys, sealed envelopes, the HTTP transport, and finding peers."""
