"""NAT traversal: learning whether others can dial us, and relaying while they cannot."""
