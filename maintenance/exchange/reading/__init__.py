"""From the bytes of a file to its rows. `exchange.files` and `exchange.tables` are the ways in."""
