"""REST for commissioning, the workshop, renewal, crews' reports and withdrawals."""
