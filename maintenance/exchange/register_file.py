"""The register as tables that the importer reads back, and the empty template of each import."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from maintenance.exchange.columns import (
    CONTROL_NAMES,
    GROUPS,
    KIND_NAMES,
    PAST,
    POINTS,
    RETIRED_ON,
    ROUTES,
    SYSTEM_NAMES,
    Column,
    TableKind,
)
from maintenance.exchange.routes_and_groups import group_rows, packed, route_rows
from maintenance.exchange.table_kinds import TABLES
from maintenance.norms.jumpers import LENGTHS, stretches_of
from maintenance.norms.spec import FLAG_DEFAULTS, Spec
from maintenance.norms.words import phrase
from maintenance.registry.models import Point
from maintenance.registry.nominal import installed_on

# Further generators and stretches get a column only where some row needs it.
USUAL_SLOTS = ("1", "2")
USUAL_STRETCHES = {f"stretch.{name}" for name in (*stretches_of(LENGTHS), "c-d", "c'-d", "c''-d", "a-d")}
USUAL_IN_THE_PAST = {
    *("station", "point", "effective_on", "basis", "system"),
    *(f"generators.1.{part}" for part in ("model", "code")),
}


class FileTable(NamedTuple):
    title: str
    heads: Sequence[str]
    rows: Iterable[Sequence[object]]


def _is_usual(kind: TableKind, column: Column) -> bool:
    if kind is PAST:
        return column.key in USUAL_IN_THE_PAST or column.key.startswith("lengths.")
    if column is RETIRED_ON:
        return kind is POINTS
    head, _dot, rest = column.key.partition(".")
    if head == "generators":
        return rest.startswith(USUAL_SLOTS)
    if ".sho" in column.key:
        return head[1:] in USUAL_SLOTS
    return column.key in USUAL_STRETCHES if head == "stretch" else head not in ("routes", "groups")


def _table(kind: TableKind, rows: Sequence[Mapping[str, Any]]) -> FileTable:
    used = {key for row in rows for key, value in row.items() if value not in (None, "")}
    columns = [column for column in kind.columns if _is_usual(kind, column) or column.key in used]
    return FileTable(
        kind.title, [c.heading for c in columns], ([row.get(c.key) for c in columns] for row in rows)
    )


def _point_row(point: Point, spec: Spec) -> dict[str, Any]:
    return {
        **{
            field: getattr(point, field)
            for field in ("commissioned_on", "filled_on", "direction", "track", "span", "retired_on")
        },
        **{flag: "да" if getattr(spec, flag) else "нет" for flag in FLAG_DEFAULTS},
        **{f"lengths.{name}": length for name, length in spec.lengths.items()},
        **{
            f"generators.{unit.slot}.{part}": value
            for unit in spec.generators
            for part, value in vars(unit).items()
        },
        **{f"last_checked.{card}": day for card, day in point.last_checked_on.items()},
        "project": "да" if point.project else "нет",
        "system": SYSTEM_NAMES[spec.system],
        "kind": KIND_NAMES[spec.kind],
        "control": CONTROL_NAMES[spec.control],
        "km": point.ordinate,
        "delay_relays": ", ".join(spec.delay_relays),
        "loop_type": spec.loop_type,
        "section_length_m": spec.section_length_m,
        "line": point.station.line,
        "order": point.station.order,
        "external_id": point.external_id,
        "esr_code": point.station.esr_code,
        "station_external_id": point.station.external_id,
    }


def register_tables(points: Iterable[Point], one_table: bool) -> list[FileTable]:
    """The nominal data in force today.

    With `one_table`, for a CSV, routes and groups are packed into cells.
    """
    rows: dict[str, list[dict[str, Any]]] = {"points": [], "routes": [], "groups": []}
    for point in points:
        spec = installed_on(point, point.district.today())
        named: dict[str, Any] = {"station": point.station.name, "point": point.name}
        rows["points"].append(named | _point_row(point, spec) | (packed(spec) if one_table else {}))
        if not one_table:
            # It tells the lists of a retired point from those of a later one of its name.
            named |= {"retired_on": point.retired_on}
            rows["routes"] += [named | row for row in route_rows(spec)]
            rows["groups"] += [named | row | {"khz": Decimal(row["khz"])} for row in group_rows(spec)]
    return [_table(kind, rows[kind.key]) for kind in ((POINTS,) if one_table else (POINTS, ROUTES, GROUPS))]


def explained_columns(importer: str) -> Iterator[tuple[str, Column]]:
    for kind in TABLES[importer]:
        yield from ((kind.title, column) for column in kind.columns if _is_usual(kind, column))


def template_tables(importer: str) -> list[FileTable]:
    heads = [
        str(head) for head in (phrase("Sheet"), phrase("Column"), phrase("Needed"), phrase("What it holds"))
    ]
    explained = [
        (title, column.heading, str(phrase("Yes")) if column.required else "", str(column.help or ""))
        for title, column in explained_columns(importer)
    ]
    return [
        *(_table(kind, []) for kind in TABLES[importer]),
        FileTable(str(phrase("Explanations")), heads, explained),
    ]
