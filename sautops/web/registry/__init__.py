"""Pages of stations, points and their nominal data."""
