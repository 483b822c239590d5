"""Importing generators and instruments with their dates."""
