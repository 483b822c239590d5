"""REST for plans, trips, the inbox, review, figures and trends."""
