"""Fixtures of the domain: districts, people, points."""
