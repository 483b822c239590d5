"""What holds for every request. `settings.MIDDLEWARE` gives the order."""
