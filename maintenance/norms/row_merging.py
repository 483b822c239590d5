"""Carrying a change of one list of nominal data into another list, cell by cell."""

from collections.abc import Mapping, Sequence
from typing import Any

from maintenance.norms.spec import family_of

Row = Mapping[str, Any]
# The lists of a `Spec`, each with the column that tells its rows apart.
LISTS = {"generators": "slot", "routes": "no", "groups": "no", "delay_relays": None}


def carried(field: str, old: Sequence[Any], new: Sequence[Any], onto: Sequence[Any]) -> list[Any]:
    """`onto` was made from `old`. Gives it as if made from `new`: its own changes stay, the rest follows."""
    if old == new or not onto or (field == "generators" and _families(old) != _families(onto)):
        return list(onto)
    if (key := LISTS[field]) is None:
        kept = [name for name in onto if name in new or name not in old]
        return kept + [name for name in new if name not in old and name not in onto]
    was, now = ({row.get(key): row for row in rows} for rows in (old, new))
    own = {row.get(key) for row in onto}
    rows = [_row(was.get(row.get(key)), now.get(row.get(key)), row) for row in onto]
    added = [row for number, row in now.items() if number not in was and number not in own]
    merged = [row for row in rows if row is not None] + added
    return sorted(merged, key=lambda row: str(row.get(key)).zfill(3)) if added else merged


def _families(generators: Sequence[Row]) -> set[object]:
    return {family_of(row.get("model", "")) for row in generators}


def _row(old: Row | None, new: Row | None, own: Row) -> Row | None:
    if old == own:
        return new
    if old is None or new is None:
        return own
    columns = [column for column in {**old, **new, **own} if own.get(column) == old.get(column)]
    # A serial number belongs to its unit, so it does not pass to a generator of another model.
    if own.get("model") not in (old.get("model"), new.get("model")):
        columns = [column for column in columns if column != "serial"]
    merged = {**own, **{column: new.get(column) for column in columns}}
    return {column: value for column, value in merged.items() if value is not None}
