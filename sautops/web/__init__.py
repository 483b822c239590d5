"""Pages, a module for each subject. A module's `urlpatterns` are served from the root."""
