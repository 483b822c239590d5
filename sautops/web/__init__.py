"""Pages, a folder for each area. Areas may read one another."""
