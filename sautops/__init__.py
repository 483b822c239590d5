"""The site: settings, URLs, pages, REST and commands."""
