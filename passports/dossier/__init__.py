"""A station's dossier: all that an inspector asks for, for a period.

`evidence` reads it, the `…_tables` and `files` word it, `parts` cuts it into PDFs that are printed one by
one, `binding` joins them, and `orders` does that in the background.
"""
