"""Port mapping: asking the home's router to let members in, by UPnP or NAT-PMP."""
