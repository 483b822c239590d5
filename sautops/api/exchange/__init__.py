"""REST for imports, exports and the change feed."""
