"""Pages of passports, labels and the printouts in cabinets."""
