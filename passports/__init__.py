"""Documents. They read the records and never change them."""
