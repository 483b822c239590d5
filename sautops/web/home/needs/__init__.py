"""What needs a person today: the list under the line diagram, and under a station's schematic."""
