"""The maintenance records and the rules that they follow."""

from maintenance.compat import importer

importer.install()
