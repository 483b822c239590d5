"""The speed targets, measured on a district's database and on a network's: `scripts/bench`."""
