"""The Russian catalogue: what the source asks for, what `locale/ru/*.po` gives, and the compiled files."""
