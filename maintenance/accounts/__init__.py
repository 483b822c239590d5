"""Railways, districts, crews, people, roles and tokens."""
