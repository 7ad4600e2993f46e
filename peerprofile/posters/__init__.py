"""Posters and covers for the page. They are for display only, and off until turned on."""
