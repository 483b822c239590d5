"""What a file says of each point, as cells named by their columns' keys."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

from maintenance.base.keys import search_key
from maintenance.exchange import cells
from maintenance.exchange.columns import SLOTS
from maintenance.exchange.report import Place, Report
from maintenance.exchange.routes_and_groups import groups_from, routes_from, unpacked
from maintenance.exchange.tables import Row
from maintenance.norms import ordinates, typed
from maintenance.norms.problems import Problems, Unreadable
from maintenance.norms.spec_input import SPEC_FIELDS
from maintenance.norms.words import phrase, show
from maintenance.registry.units import unit_key

Identity = tuple[str, str]
Cells = dict[str, Any]
LISTS = ("routes", "groups")
ROUTE_COLUMNS = {"name": "route"}
GROUP_COLUMNS = {"no": "group", "routes": "variants", "frequencies": "khz"}


def identity_of(row: Row) -> Identity:
    return search_key(row.values["station"]), search_key(row.values["point"])


def is_nominal(key: str) -> bool:
    return key.partition(".")[0] in SPEC_FIELDS


def under(prefix: str, given: Mapping[str, Any]) -> Cells:
    return {key.removeprefix(prefix): value for key, value in given.items() if key.startswith(prefix)}


@dataclass
class Stated:
    """All that a file says of one point."""

    row: Row | None = None
    routes: list[Row] = field(default_factory=list)
    groups: list[Row] = field(default_factory=list)
    past: list[Row] = field(default_factory=list)
    # Tells a retired point from a later one of its name.
    ended_on: date | None = None

    @property
    def rows(self) -> list[Row]:
        return [*([self.row] if self.row else []), *self.past, *self.routes, *self.groups]

    @cached_property
    def values(self) -> Cells:
        """Of today. Rows of the past may give what does not change with time, such as the kilometre."""
        timeless = {
            key: value for row in self.past for key, value in row.values.items() if not is_nominal(key)
        }
        return timeless | (self.row.values if self.row else {})

    def under(self, prefix: str) -> Cells:
        return under(prefix, self.values)

    def place(self, key: str | None = None) -> Place:
        return next((row for row in self.rows if key in row.values), self.rows[0]).place(key)

    def given(self, problems: Problems, report: Report) -> Cells:
        """With the routes and the groups as lists."""
        given = with_lists(self.values, problems)
        if self.routes:
            given["routes"] = routes_from(self.routes)
        if self.groups:
            given["groups"] = groups_from(self.groups, report)
        return given

    def place_of(self, path: str, data: Mapping[str, Any]) -> Place:
        """The cell behind a fault that `read_spec` or `read_details` names by its path."""
        head, *rest = path.split(".", 2)
        index = int(rest[0]) if rest and rest[0].isdigit() else None
        if head == "routes" and self.routes:
            column = ROUTE_COLUMNS.get(rest[1], rest[1]) if len(rest) > 1 else None
            return self.routes[index or 0].place(column)
        if head == "groups" and self.groups:
            no = data["groups"][index or 0]["no"]
            row = next((row for row in self.groups if row.values["group"] == no), self.groups[0])
            return row.place(GROUP_COLUMNS.get(rest[1].split(".")[0]) if len(rest) > 1 else None)
        if head == "generators":
            slot = 1 if index is None else data["generators"][index]["slot"]
            path = f"generators.{slot}.{rest[1] if len(rest) > 1 else 'model'}"
        elif path == "lengths":
            path = (
                "lengths.loop" if data.get("system") == "cm" or "loop" in data["lengths"] else "lengths.a-d"
            )
        elif head in LISTS:
            path = head
        return self.place("point" if path == "name" else path)


def with_lists(values: Mapping[str, Any], problems: Problems) -> Cells:
    given = {key: value for key, value in values.items() if key not in LISTS}
    for key in (key for key in LISTS if key in values):
        with problems.at(key):
            given[key] = unpacked(key, values[key])
    return given


def by_point(
    rows: Mapping[str, list[Row]], report: Report, stored_ends: Callable[[Identity], list[date | None]]
) -> Iterator[tuple[Identity, Stated]]:
    """Points of one name are told apart by the day of their retirement, and come in that order.

    `stored_ends` gives those days for the district's points of a name, None for the one in service.
    """
    stated: dict[Identity, dict[date | None, Stated]] = defaultdict(lambda: defaultdict(Stated))
    for row in (row for row in rows["points"] if row.is_identified):
        namesakes = stated[identity_of(row)]
        day = row.values.get("retired_on")
        began = row.values.get("commissioned_on")
        same = (said for said in namesakes.values() if said.row and _is_one_life(said.row, began, row))
        said = namesakes.get(day) or next(same, None) or namesakes[day]
        if said.row is None:
            said.row = row
        else:
            _repeated(row, said.row, report)
    pasts = defaultdict(list)
    for row in (row for row in rows.get("past", ()) if row.is_identified):
        pasts[identity_of(row)].append(row)
    for identity, own in pasts.items():
        for row, day in _lives_of(own, list(stated[identity]) or stored_ends(identity)):
            stated[identity][day].past.append(row)
    for table in LISTS:
        for row in (row for row in rows[table] if row.is_identified):
            namesakes, day = stated[identity_of(row)], row.values.get("retired_on")
            if day is None and len(namesakes) == 1:
                [day] = namesakes
            getattr(namesakes[day], table).append(row)
    for identity, namesakes in stated.items():
        for day in sorted(namesakes, key=lambda day: day or date.max):
            namesakes[day].ended_on = day
            yield identity, namesakes[day]


def _lives_of(past: Sequence[Row], ends: Sequence[date | None]) -> Iterator[tuple[Row, date | None]]:
    """Each row with the end of the point that was in service then. First data go with the row below."""
    in_order = sorted(ends, key=lambda end: end or date.max) or [None]
    for index, row in enumerate(past):
        day = next(
            (one.values["effective_on"] for one in past[index:] if "effective_on" in one.values), date.max
        )
        end = next((end for end in in_order if day <= (end or date.max)), in_order[-1])
        yield row, row.values["retired_on"] if row.values.get("retired_on", False) in ends else end


def _is_one_life(earlier: Row, began: date | None, row: Row) -> bool:
    if began and earlier.values.get("commissioned_on"):
        return bool(began == earlier.values["commissioned_on"])
    return "system" not in row.values and not began


def _repeated(row: Row, first: Row, report: Report) -> None:
    keys = (key for key in row.values if key not in ("station", "point"))
    if key := next((key for key in keys if first.values.get(key) != row.values[key]), None):
        cause = phrase("Row %(row)s has this point too, with another value here.", row=first.number)
        report.refuse(row.place(key), cause, show(row.values[key]))
    else:
        cause = phrase("Repeats row %(row)s.", row=first.number)
        report.will("skipped", row.place(), row.values["point"], cause)


def as_cells(data: Mapping[str, Any]) -> Cells:
    """Nominal data or a point's details, as REST has them."""
    found: Cells = {}
    for key, value in data.items():
        if key == "generators":
            found |= {
                f"generators.{unit['slot']}.{part}": unit[part]
                for unit in value
                for part in unit
                if part != "slot"
            }
        elif key in ("lengths", "last_checked"):
            found |= {f"{key}.{name}": item for name, item in value.items()}
        else:
            found[key] = value
    return found


def laid_over(data: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Nominal data with the file's cells over them: an empty cell erases nothing."""
    new = {**data, **{key: value for key, value in given.items() if key in SPEC_FIELDS}}
    lengths = data.get("lengths", {}) | under("lengths.", given)
    generators = {unit["slot"]: unit for unit in data.get("generators", ())}
    parts = under("generators.", given)
    for slot in SLOTS:
        if own := under(f"{slot}.", parts):
            generators[slot] = generators.get(slot, {"slot": slot}) | own
    return new | {
        "lengths": {name: length for name, length in lengths.items() if length},
        "generators": [generators[slot] for slot in sorted(generators)],
    }


def meaning(key: str, value: Any) -> object:
    """Equal for a stored value and for whatever a spreadsheet and the importer make of it."""
    with suppress(Unreadable):
        if key == "routes":
            return sorted(tuple(_plain(route[part]) for part in sorted(route)) for route in value)
        if key == "groups":
            return sorted(map(_group_meaning, value))
        if key == "delay_relays":
            return cells.names(",".join(value))
        if typed.is_blank(value):
            return ""
        if key == "km":
            return ordinates.as_typed(ordinates.read_ordinate(value))
        if key.startswith("lengths.") or key == "section_length_m":
            return typed.read_number(value)
        if key.endswith(".serial"):
            return _plain(value) and unit_key("", _plain(value))
        if key.endswith(".model"):
            return cells.model(value)
    return _plain(value)


def is_new(key: str, value: Any, stored: Any) -> bool:
    """A file may give a serial number its leading zeros, but not take them away."""
    if value == stored:
        return False
    is_padded = key.endswith(".serial") and stored and value.lstrip("0") == stored
    return bool(is_padded) or meaning(key, value) != meaning(key, stored)


def _group_meaning(group: Mapping[str, Any]) -> tuple[str, list[str], list[tuple[str, object]]]:
    marks = {(name, typed.read_number(khz)) for name, found in group["frequencies"].items() for khz in found}
    return (
        _plain(group["no"]),
        list(dict.fromkeys(filter(None, map(_plain, group["routes"])))),
        [*sorted(marks)],
    )


def _plain(value: object) -> str:
    text = cells.tidied("" if value is None else str(value))
    return "" if cells.is_none(text) else str(text)
