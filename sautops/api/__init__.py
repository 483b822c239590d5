"""REST, a module for each subject. A module's `urlpatterns` are served under /api/v1/."""
