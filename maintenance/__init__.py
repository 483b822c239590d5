"""The maintenance records and the rules that they follow."""
