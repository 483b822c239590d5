"""Importing the register: works out what a file's rows would create and change, then does it."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from django.db import transaction

from maintenance.accounts.models import District, User
from maintenance.base.doubts import noting
from maintenance.base.keys import search_key
from maintenance.checks.ledger import open_ledgers
from maintenance.checks.locks import lock_districts, lock_points
from maintenance.checks.models import Record
from maintenance.checks.placements import STANDS_ELSEWHERE
from maintenance.checks.register import (
    ONLY_CODED,
    read_point,
    retire_point,
    revise_point,
    save_points,
    update_point,
)
from maintenance.checks.register_doubts import doubt_details, doubt_retirement_day, doubt_spec
from maintenance.exchange.columns import POINTS, SLOTS
from maintenance.exchange.report import Place, Report
from maintenance.exchange.routes_and_groups import groups_from, routes_from, unpacked
from maintenance.exchange.tables import Row
from maintenance.norms import revisions, text_limits, typed
from maintenance.norms.problems import Problems
from maintenance.norms.spec import Spec
from maintenance.norms.spec_input import SPEC_FIELDS, read_spec
from maintenance.norms.words import phrase, show
from maintenance.registry.details import DETAIL_FIELDS, read_details, read_name
from maintenance.registry.models import Placement, Point, Station
from maintenance.registry.nominal import installed_on
from maintenance.registry.stations import create_station, update_station
from maintenance.registry.units import unit_key

Progress = Callable[[int, int], None]
Identity = tuple[str, str]
POINTS_IN_A_BATCH = 200
STATION_FIELDS = ("line", "order")
GENERATOR_PARTS = ("model", "serial", "code", "type_no", "number")
ROUTE_COLUMNS = {"name": "route"}
GROUP_COLUMNS = {"no": "group", "routes": "variants", "frequencies": "khz"}


def identity_of(row: Row) -> Identity:
    return search_key(row.values["station"]), search_key(row.values["point"])


def points_of(district: District) -> dict[Identity, Point]:
    points = district.points.select_related("station").prefetch_related("revisions")
    return {(point.station.search_key, point.search_key): point for point in points}


@dataclass
class Stated:
    """All that a file says of one point."""

    row: Row | None = None
    routes: list[Row] = field(default_factory=list)
    groups: list[Row] = field(default_factory=list)

    @property
    def rows(self) -> list[Row]:
        return [*([self.row] if self.row else []), *self.routes, *self.groups]

    @property
    def values(self) -> dict[str, Any]:
        return self.row.values if self.row else {}

    def under(self, prefix: str) -> dict[str, Any]:
        return {
            key.removeprefix(prefix): value for key, value in self.values.items() if key.startswith(prefix)
        }


@dataclass
class Step:
    """What is to be done to one point. `point` is None for a new one."""

    station: str
    point: Point | None
    details: dict[str, Any]
    nominal: dict[str, Any]
    retired_on: date | None
    # None corrects the first nominal data.
    effective_on: date | None = None


class RegisterImport:
    def __init__(
        self, district: District, rows: Mapping[str, list[Row]], report: Report, progress: Progress
    ) -> None:
        self.district, self.report, self.today = district, report, district.today()
        self.stations = {station.search_key: station for station in district.stations.select_related("crew")}
        # By the station's key: its name as first written, and what the file says of it.
        self.station_data: dict[str, dict[str, Any]] = {}
        self.stored = points_of(district)
        self.with_records = set(
            Record.objects.filter(district=district).values_list("point", flat=True).distinct()
        )
        placed = Placement.objects.filter(point__district=district, until=None).exclude(unit=None)
        # By the unit's key: the point where it stands, or where an earlier row puts it.
        self.standing: dict[str, tuple[Identity, str]] = {
            key: ((station_key, point_key), f"{station}, {name}")
            for key, station_key, point_key, station, name in placed.values_list(
                "unit__search_key",
                "point__station__search_key",
                "point__search_key",
                "point__station__name",
                "point__name",
            )
        }
        self.steps: list[Step] = []
        stated = self._by_point(rows)
        for done, (identity, said) in enumerate(stated.items()):
            progress(done, len(stated))
            self._plan(identity, said)

    def _by_point(self, rows: Mapping[str, list[Row]]) -> dict[Identity, Stated]:
        stated: dict[Identity, Stated] = defaultdict(Stated)
        for row in (row for row in rows["points"] if row.is_identified):
            said = stated[identity_of(row)]
            if said.row is None:
                said.row = row
            elif differing := [
                key
                for key in row.values
                if key not in ("station", "point") and said.values.get(key) != row.values[key]
            ]:
                cause = phrase(
                    "Row %(row)s has this point too, with another value here.", row=said.row.number
                )
                self.report.refuse(row.place(differing[0]), cause, show(row.values[differing[0]]))
            else:
                self.report.will(
                    "skipped",
                    row.place(),
                    row.values["point"],
                    phrase("Repeats row %(row)s.", row=said.row.number),
                )
        for table in ("routes", "groups"):
            for row in (row for row in rows[table] if row.is_identified):
                getattr(stated[identity_of(row)], table).append(row)
        return stated

    def _plan(self, identity: Identity, said: Stated) -> None:
        first, point, problems = said.rows[0], self.stored.get(identity), Problems()
        if point is None and said.row is None:
            self.report.refuse(
                first.place("point"),
                phrase("Neither the district nor the file has this point."),
                first.values["point"],
            )
            return
        self._note_station(identity[0], first, problems)
        old = installed_on(point, self.today) if point else None
        data = self._nominal_data(said, old, problems)
        details, spec = {}, None
        with problems.under():
            details = read_details(self._details(said, point), self.today)
        with problems.under():
            spec = read_spec(data)
        with problems.at("retired_on"):
            retired_on = said.values.get("retired_on")
            if retired_on:
                typed.read_past_date(retired_on, self.today)
        if spec:
            _check_project(said, point, spec, problems)
            self._check_serials(identity, said, old, spec, problems)
        self._refuse(said, data, problems)
        if spec is None or problems or any(row.faulty for row in said.rows):
            return

        with noting() as doubts:
            doubt_details(problems, details, self.today, point)
            doubt_spec(problems, spec, old)
            if point and retired_on and not point.retired_on:
                doubt_retirement_day(problems, point, retired_on)
        for doubt in doubts:
            self.report.warn(_place_of(doubt.key, said, data), doubt)

        what = f"{first.values['station']}, {first.values['point']}"
        if point is None or old is None:
            self.steps.append(Step(identity[0], None, details, spec.as_json(), retired_on))
            self.report.will("created", first.place(), what, show([unit.model for unit in spec.generators]))
            return
        details = {key: value for key, value in details.items() if value != getattr(point, key)}
        step = Step(
            identity[0],
            point,
            details,
            revisions.changes_between(old, spec),
            None if point.retired_on else retired_on,
        )
        # Until something was judged by them, nominal data are only being put right.
        if point.pk in self.with_records or any(revision.effective_on for revision in point.revisions.all()):
            step.effective_on = self.today
        if step.details or step.nominal or step.retired_on:
            self.steps.append(step)
            self.report.will("changed", first.place(), what, show(list(_described(step, old, spec))))
        else:
            self.report.will("skipped", first.place(), what, phrase("Already as in the file."))

    def _check_serials(
        self, identity: Identity, said: Stated, old: Spec | None, spec: Spec, problems: Problems
    ) -> None:
        if said.values.get("retired_on"):
            return
        had = {(unit.model, unit.serial) for unit in old.generators} if old else set()
        here = "{station}, {point}".format_map(said.rows[0].values)
        for index, unit in enumerate(spec.generators):
            if unit.serial and (unit.model, unit.serial) not in had:
                where, name = self.standing.setdefault(unit_key(unit.model, unit.serial), (identity, here))
                if where != identity:
                    problems[f"generators.{index}.serial"] = STANDS_ELSEWHERE.given(
                        unit=f"{unit.model} № {unit.serial}", point=name
                    )

    def _note_station(self, key: str, row: Row, problems: Problems) -> None:
        with problems.at("station"):
            name = read_name(row.values["station"])
            if key not in self.stations and key not in self.station_data:
                self.report.new_stations.append(name)
            data = self.station_data.setdefault(key, {"name": name})
            for field_ in (field_ for field_ in STATION_FIELDS if field_ in row.values):
                with problems.at(field_):
                    value = (
                        typed.read_text(row.values[field_], text_limits.NAME)
                        if field_ == "line"
                        else row.values[field_]
                    )
                    if data.setdefault(field_, value) != value:
                        problems[field_] = phrase("An earlier row of this station has another value here.")

    def _details(self, said: Stated, point: Point | None) -> dict[str, Any]:
        details = {key: value for key, value in said.values.items() if key in DETAIL_FIELDS}
        if dates := said.under("last_checked."):
            details["last_checked"] = (point.last_checked if point else {}) | dates
        return details if point else details | {"name": said.values["point"]}

    def _nominal_data(self, said: Stated, old: Spec | None, problems: Problems) -> dict[str, Any]:
        """The file's values over the stored ones: an empty cell erases nothing."""
        data = (old.as_json() if old else {}) | {
            key: value for key, value in said.values.items() if key in SPEC_FIELDS
        }
        data["lengths"] = data.get("lengths", {}) | said.under("lengths.")
        generators = {unit["slot"]: unit for unit in data.get("generators", ())}
        for slot in SLOTS:
            if given := said.under(f"generators.{slot}."):
                generators[slot] = generators.get(slot, {"slot": slot}) | given
        data["generators"] = [generators[slot] for slot in sorted(generators)]
        for key in ("routes", "groups"):
            if isinstance(cell := data.get(key), str):
                data[key] = []
                with problems.at(key):
                    data[key] = unpacked(key, cell)
        if said.routes:
            data["routes"] = routes_from(said.routes)
        if said.groups:
            data["groups"] = groups_from(said.groups, self.report)
        return data

    def _refuse(self, said: Stated, data: Mapping[str, Any], problems: Problems) -> None:
        """A cell that could not be read has its fault already; what only follows from it is left out."""
        unread = {key.split(".")[0] for row in said.rows for key in row.faulty}
        unread |= {"routes" for row in said.routes if row.faulty} | {
            "groups" for row in said.groups if row.faulty
        }
        for path, cause in problems.items():
            if path == "lengths" and not data["lengths"]:
                cause = phrase("A new point needs its lengths.")
            if path.split(".")[0] not in unread:
                self.report.refuse(_place_of(path, said, data), cause)

    def apply(self, by: User, basis: str, progress: Progress) -> None:
        new = [step for step in self.steps if step.point is None]
        drafts = []
        for done, step in enumerate(new):
            progress(done, 2 * len(new))
            station = self.stations.get(step.station) or Station(district=self.district)
            drafts.append(read_point(station, step.details | step.nominal, taken=set()))
        stored = [(step.point, step) for step in self.steps if step.point]
        with transaction.atomic():
            lock_points(point.pk for point, _step in stored)
            lock_districts([self.district.pk])
            self._save_stations(by)
            for step, draft in zip(new, drafts, strict=True):
                draft.point.station = self.stations[step.station]
            created = list(zip(save_points(by, drafts), new, strict=True))
            _change(by, basis, stored)
            # A new point has its data already.
            retiring = [
                (point, replace(step, details={}, nominal={})) for point, step in created if step.retired_on
            ]
            _change(by, basis, retiring)

    def _save_stations(self, by: User) -> None:
        for key, data in self.station_data.items():
            if station := self.stations.get(key):
                kept: dict[str, Any] = {"line": station.line, "order": station.order, "crew": station.crew}
                if any(kept[field_] != data[field_] for field_ in STATION_FIELDS if field_ in data):
                    kept |= data | {"name": station.name}
                    update_station(by=by, station=station, **kept)
            else:
                self.stations[key] = create_station(by=by, district=self.district, **data)


def _change(by: User, basis: str, steps: list[tuple[Point, Step]]) -> None:
    """One kind of change to many points at a time, since settling a point costs far more than its entry."""
    for start in range(0, len(steps), POINTS_IN_A_BATCH):
        batch = steps[start : start + POINTS_IN_A_BATCH]
        with open_ledgers(by, [point.pk for point, step in batch if step.details]) as ledgers:
            for point, step in batch:
                if step.details:
                    update_point(by=by, point=point, data=step.details, within=ledgers)
        with open_ledgers(by, [point.pk for point, step in batch if step.nominal]) as ledgers:
            for point, step in batch:
                if step.nominal:
                    revise_point(
                        by=by,
                        point=point,
                        effective_on=step.effective_on,
                        basis=basis,
                        changes=step.nominal,
                        within=ledgers,
                    )
        with open_ledgers(by, [point.pk for point, step in batch if step.retired_on]) as ledgers:
            for point, step in batch:
                if step.retired_on:
                    retire_point(by=by, point=point, retired_on=step.retired_on, reason=basis, within=ledgers)


def _check_project(said: Stated, point: Point | None, spec: Spec, problems: Problems) -> None:
    stated = said.values.get("project")
    if point and stated is not None and stated != point.project:
        problems["project"] = phrase("A project enters service only by its acceptance.")
    elif stated and spec.system != "cm":
        problems["project"] = ONLY_CODED


def _place_of(path: str, said: Stated, data: Mapping[str, Any]) -> Place:
    """The cell behind a fault that `read_spec` or `read_details` names by its path."""
    head, *rest = path.split(".", 2)
    index = int(rest[0]) if rest and rest[0].isdigit() else None
    if head == "routes" and said.routes:
        return said.routes[index or 0].place(ROUTE_COLUMNS.get(rest[1], rest[1]) if len(rest) > 1 else None)
    if head == "groups" and said.groups:
        row = next(row for row in said.groups if row.values["group"] == data["groups"][index or 0]["no"])
        return row.place(GROUP_COLUMNS.get(rest[1].split(".")[0]) if len(rest) > 1 else None)
    if head == "generators":
        slot = 1 if index is None else data["generators"][index]["slot"]
        path = f"generators.{slot}.{rest[1] if len(rest) > 1 else 'model'}"
    elif path == "lengths":
        path = "lengths.loop" if data.get("system") == "cm" or "loop" in data["lengths"] else "lengths.a-d"
    elif head in ("routes", "groups"):
        path = head
    return said.rows[0].place("point" if path == "name" else path)


def _described(step: Step, old: Spec, new: Spec) -> Iterator[object]:
    def heading(key: str) -> str:
        return POINTS.by_key[key].heading

    for key, value in step.details.items():
        yield (
            phrase("dates of the last checks") if key == "last_checked" else f"{heading(key)}: {show(value)}"
        )
    for name in step.nominal.get("lengths", ()):
        yield f"{heading(f'lengths.{name}')}: {show(old.lengths.get(name, '—'))} → {show(new.lengths[name])}"
    before = {unit.slot: unit for unit in old.generators}
    for unit in new.generators:
        for part in GENERATOR_PARTS:
            if (was := getattr(before.get(unit.slot), part, None)) != getattr(unit, part):
                yield f"{heading(f'generators.{unit.slot}.{part}')}: {was or '—'} → {getattr(unit, part)}"
    yield from (heading(key) for key in step.nominal if key not in ("lengths", "generators"))
    if step.retired_on:
        yield f"{heading('retired_on')}: {show(step.retired_on)}"
    if step.nominal and step.effective_on:
        yield phrase("as a revision from today")
