"""Readers for the rating files that people have."""
