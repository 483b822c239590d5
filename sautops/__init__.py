"""The site: settings, URLs, pages, REST and commands."""

import maintenance  # noqa: F401 - it makes the names of earlier releases importable
