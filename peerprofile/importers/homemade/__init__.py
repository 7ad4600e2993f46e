"""Reads a table that no known service wrote, by its headings and the flags."""
