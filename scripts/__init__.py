"""Tools for developing, building and starting the project."""
