"""Plans, trips, reminders and the supervisor's figures."""
