"""The rest of a point's life: commissioning, the workshop, renewal and crews' reports."""
