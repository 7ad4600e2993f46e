"""Starting a person's daemon at login, through the system's own service manager, without root."""
