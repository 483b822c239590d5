"""REST for passports, labels and the printouts in cabinets."""
