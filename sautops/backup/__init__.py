"""Backups: one archive of the database and the attachments, which restores into either engine."""
