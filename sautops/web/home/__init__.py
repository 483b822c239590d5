"""The pages that people open on, the menu, the language switch and the user guide."""
