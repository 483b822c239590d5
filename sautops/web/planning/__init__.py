"""Pages of plans, trips, the inbox, review, figures and trends."""
