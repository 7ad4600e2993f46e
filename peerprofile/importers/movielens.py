"""The former home of `services.movielens`, until the lab imports it from there."""

from peerprofile.importers.services.movielens import read_data_set

__all__ = ["read_data_set"]
