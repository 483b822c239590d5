"""REST for districts."""
