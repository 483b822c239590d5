"""Documents. They read the records and never change them."""

import maintenance  # noqa: F401 - it makes the names of earlier releases importable
