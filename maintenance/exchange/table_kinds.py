"""The kinds of table that each importer reads."""

from maintenance.exchange.columns import GROUPS, HISTORY, PAST, POINTS, ROUTES, TableKind

TABLES: dict[str, tuple[TableKind, ...]] = {"points": (POINTS, ROUTES, GROUPS, PAST), "history": (HISTORY,)}
