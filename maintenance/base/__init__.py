"""What every app leans on."""
