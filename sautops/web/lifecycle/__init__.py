"""Pages of commissioning, the workshop, renewal, crews' reports and withdrawals."""
