"""The line diagram and a station's schematic, drawn from the register alone."""
