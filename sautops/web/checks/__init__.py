"""Pages of sheets, records, events, switch-offs, defects and due dates."""
