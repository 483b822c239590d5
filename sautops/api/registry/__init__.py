"""REST for stations, points and their nominal data."""
