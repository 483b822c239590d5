"""The kinds of table that each importer reads."""

from maintenance.exchange.columns import GROUPS, HISTORY, PAST, POINTS, ROUTES, TableKind
from maintenance.exchange.people.columns import CREWS, PEOPLE
from maintenance.exchange.units.columns import UNITS

SCANS = "scans"
# A table that fits two kinds equally is taken for the earlier one.
TABLES: dict[str, tuple[TableKind, ...]] = {
    "points": (POINTS, ROUTES, GROUPS, PAST),
    "history": (HISTORY,),
    "people": (PEOPLE, CREWS),
    "units": (UNITS,),
    SCANS: (),
}
