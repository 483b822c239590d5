"""The fault run: see docs/operate/measurements.md."""
