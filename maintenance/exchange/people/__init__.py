"""Importing people, crews and the stations that each crew serves."""
