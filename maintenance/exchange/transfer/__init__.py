"""A station changes district, with all that belongs to it. `stations.py` has the write."""
