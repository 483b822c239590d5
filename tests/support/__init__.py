"""What the tests stand on: the browser, the database, the installed command."""
