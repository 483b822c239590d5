"""A point's routes and signal groups: from the rows of their sheets, and back into such rows."""

import csv
import io
from collections.abc import Iterator, Sequence
from typing import Any

from maintenance.exchange.report import Report
from maintenance.exchange.tables import Row
from maintenance.norms.problems import Unreadable
from maintenance.norms.spec import Spec
from maintenance.norms.words import phrase

ROUTE_FIELDS = ("no", "name", "aspect", "generator", "message")


def routes_from(rows: Sequence[Row]) -> list[dict[str, Any]]:
    return [
        {
            "no": row.values.get("no", number),
            "name": row.values.get("route"),
            "aspect": row.values.get("aspect"),
            "generator": row.values.get("generator", 1),
            "message": row.values.get("message"),
        }
        for number, row in enumerate(rows, start=1)
    ]


def groups_from(rows: Sequence[Row], report: Report) -> list[dict[str, Any]]:
    """As table 1.2 has them: a row for each frequency, with the variants on any of a group's rows."""
    groups: dict[int, dict[str, Any]] = {}
    for row in rows:
        no = row.values["group"]
        group = groups.setdefault(no, {"no": no, "routes": {}, "frequencies": {}})
        # A merged cell repeats its variants on each row.
        group["routes"] |= dict.fromkeys(row.values.get("variants", ()))
        stretches = [key.removeprefix("stretch.") for key in row.values if key.startswith("stretch.")]
        if stretches and "khz" not in row.values and "khz" not in row.faulty:
            report.refuse(row.place("khz"), phrase("This must be filled in."))
        for stretch in stretches if "khz" in row.values else ():
            group["frequencies"].setdefault(stretch, []).append(row.values["khz"])
    return [group | {"routes": list(group["routes"])} for group in groups.values()]


def route_rows(spec: Spec) -> Iterator[dict[str, Any]]:
    for route in spec.routes:
        yield {
            "no": route.no,
            "route": route.name,
            "aspect": route.aspect,
            "generator": route.generator,
            "message": route.message,
        }


def group_rows(spec: Spec) -> Iterator[dict[str, Any]]:
    for group in spec.groups:
        for index, khz in enumerate(group.present):
            marks = {f"stretch.{name}": "х" for name, found in group.frequencies.items() if khz in found}
            yield {
                "group": group.no,
                "variants": None if index else "\n".join(group.routes),
                "khz": khz,
                **marks,
            }


def packed(spec: Spec) -> dict[str, str]:
    """Each list as one cell, a line for each item: `1|на II путь|З|1|0` and `1|a-b:31 b-c:27+31|«З»`."""
    routes = [[getattr(route, field) for field in ROUTE_FIELDS] for route in spec.routes]
    groups = [
        [
            group.no,
            " ".join(f"{name}:{'+'.join(found)}" for name, found in group.frequencies.items()),
            *group.routes,
        ]
        for group in spec.groups
    ]
    cells = {}
    for key, rows in (("routes", routes), ("groups", groups)):
        text = io.StringIO()
        csv.writer(text, delimiter="|", lineterminator="\n").writerows(rows)
        cells[key] = text.getvalue().strip()
    return cells


def unpacked(key: str, cell: str) -> list[dict[str, Any]]:
    try:
        rows = [row for row in csv.reader(cell.splitlines(), delimiter="|") if row]
        if key == "routes":
            return [dict(zip(ROUTE_FIELDS, row, strict=True)) for row in rows]
        return [
            {
                "no": no,
                "routes": variants,
                "frequencies": {
                    name: found.split("+") for name, found in (part.split(":") for part in marks.split())
                },
            }
            for no, marks, *variants in rows
        ]
    except (ValueError, csv.Error):
        raise Unreadable(
            phrase("This column is only for what an export wrote. Use the workbook's own sheet.")
        ) from None
