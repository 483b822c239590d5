"""REST for districts, crews and people."""
