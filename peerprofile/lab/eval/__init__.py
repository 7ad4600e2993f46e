"""Judging recommendations against hidden likes and central recommenders."""
