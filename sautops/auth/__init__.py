"""How Django checks a password and keeps a sign-in."""
