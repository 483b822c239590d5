"""What pages of every area are made of: forms, links, look-ups and charts."""
