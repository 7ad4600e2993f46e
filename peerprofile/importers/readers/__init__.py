"""From a file, in any packing and encoding, to tables of rows. Nothing here knows a service."""
