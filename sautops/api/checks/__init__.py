"""REST for sheets, records, events, switch-offs, defects and due dates."""
