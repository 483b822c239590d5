"""The ledger of each point, and the due dates and defects that follow from it."""
