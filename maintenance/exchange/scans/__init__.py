"""Importing scans of paper passports in bulk."""
