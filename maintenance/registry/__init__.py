"""Stations, points and their nominal data."""
