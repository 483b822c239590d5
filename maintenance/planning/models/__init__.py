"""The models of planning, a module for each subject."""
