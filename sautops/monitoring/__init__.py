"""Logs, metrics and health routes."""
