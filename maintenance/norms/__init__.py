"""The regulation as pure Python: sheets, limits, schedule and formulas. No Django."""
