"""What the person means to watch or read: changing the list, showing it, and handing it out."""
