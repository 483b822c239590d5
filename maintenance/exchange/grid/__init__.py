"""The grid in which a paper passport is retyped. It saves by importing a table of past checks."""
