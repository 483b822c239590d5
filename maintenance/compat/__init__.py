"""Keeps the Python names of every release importable."""
