"""REST, a folder for each area. What every route shares stands beside them."""
