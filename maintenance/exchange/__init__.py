"""Import and export: a district's files in, and the register out."""
