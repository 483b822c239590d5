"""Undoing an import of the register: its new points are withdrawn, and the others are as they were."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from django.db.models import Q, QuerySet

from maintenance.accounts.audit import audit_line
from maintenance.accounts.models import User
from maintenance.base.bulk import insert_rows
from maintenance.base.doubts import noting
from maintenance.base.feed import note_changes
from maintenance.base.models import Attachment
from maintenance.checks.ledger import Ledgers, open_ledgers
from maintenance.checks.models import (
    UNCOUNTED_STATES,
    Defect,
    Entry,
    EntryType,
    RequestState,
    SwitchOffRequest,
)
from maintenance.checks.register import append_past, check_later_stages, update_point, withdraw_point
from maintenance.checks.voiding import append_void
from maintenance.exchange.external_ids import imports_over_ids, restore_ids
from maintenance.exchange.later_imports import later_imports
from maintenance.exchange.models import ImportItem, ImportRun
from maintenance.exchange.origin import (
    IMPORT,
    SCAN,
    UNDOES,
    Dependent,
    as_dependents,
    entries_of,
    made_by,
    marked_by,
    undoing,
)
from maintenance.exchange.register.stated import Cells, as_cells, under
from maintenance.lifecycle.models import CrewReport
from maintenance.norms import revisions
from maintenance.norms.cards import sheet_for
from maintenance.norms.problems import Invalid
from maintenance.norms.spec_input import read_spec
from maintenance.registry.details import DETAIL_FIELDS
from maintenance.registry.external_ids import require_own_ids
from maintenance.registry.models import Placement, Point, Revision, Station
from maintenance.registry.nominal import Stage, stage_on, stages_from, stages_of, with_replacements
from maintenance.registry.stations import update_station
from maintenance.registry.units import unit_key

# A station that is away stops the undoing earlier: see `transfer.imports`.
NOT_IN_THE_WAY = (EntryType.VOID, EntryType.TRANSFER)


class RegisterUndo:
    def __init__(self, run: ImportRun) -> None:
        self.run = run
        entries = entries_of(run)
        points = Point.objects.filter(withdrawn=False).select_related("station", "district")
        self.created = points.filter(pk__in=entries.filter(number=1).values("point"))
        self.changed = points.filter(pk__in=entries.values("point")).exclude(pk__in=self.created)
        # By changed point: the import's entries that still stand.
        self.own: dict[int, list[Entry]] = defaultdict(list)
        standing = entries.filter(point__in=self.changed).standing().select_related("replaces")
        for entry in standing.order_by("number"):
            self.own[entry.point_id].append(entry)

    def dependents(self) -> list[Dependent]:
        others = Entry.objects.exclude(marked_by(self.run)).exclude(type__in=NOT_IN_THE_WAY)
        others = others.standing().select_related("point__station").order_by("pk")
        on_new = others.filter(point__in=self.created)
        later = list(_one_of_each_import(on_new.exclude(type=EntryType.DETAILS)))
        for entry in on_new.filter(type=EntryType.DETAILS):
            first = entry.point.entries.filter(marked_by(self.run), type=EntryType.DETAILS).earliest("number")
            later += [entry] if _details(entry) == _last_details(entry.point) != _details(first) else []
        for point in self.changed.prefetch_related("revisions"):
            own = self.own[point.pk]
            if own and point.entry_count > own[-1].number:
                later += _resting_on(point, own, list(others.filter(point=point, number__gt=own[0].number)))
            if any(entry.type == EntryType.RETIREMENT for entry in own):
                namesakes = Point.objects.filter(
                    station=point.station_id, search_key=point.search_key, retired_on=None
                )
                later += others.filter(point__in=namesakes, number=1)
        found = [*as_dependents([*later, *self._taking_units(others)]), *imports_over_ids(self.run)]
        return [*{one.uuid: one for one in found}.values(), *self._beside_the_ledger()]

    def _taking_units(self, others: QuerySet[Entry]) -> Iterator[Entry]:
        """What has put elsewhere a generator that would come back to its point."""
        today, keys = self.run.district.today(), set()
        for point in self.changed.prefetch_related("revisions"):
            own = self.own[point.pk]
            if not point.retired_on or any(entry.type == EntryType.RETIREMENT for entry in own):
                spec = stage_on(_stages_without(point, own), today).spec
                units = with_replacements(point, spec, today).generators
                keys |= {unit_key(unit.model, unit.serial) for unit in units if unit.serial}
        places = Placement.objects.filter(
            unit__district=self.run.district_id, unit__search_key__in=keys, until=None
        )
        putting_in = others.filter(Q(event_kind="generator") | Q(type=EntryType.REVISION))
        for place in places.exclude(point__in=self.changed).exclude(point__in=self.created):
            yield from putting_in.filter(point=place.point_id).reverse()[:1]

    def _beside_the_ledger(self) -> Iterator[Dependent]:
        ids = {str(pk) for pk in self.created.values_list("pk", flat=True)}
        files = Attachment.objects.standing().filter(district_id=self.run.district_id, subject_type="point")
        own = {str(file.uuid): file for file in files.order_by("pk") if file.subject_id in ids}
        scans = ImportItem.objects.filter(kind=SCAN).values_list("import_id", "data") if own else ()
        yield from later_imports([id_ for id_, scan in scans if own.pop(scan["uuid"], None)])
        for file in own.values():
            point = Point.objects.select_related("station").get(pk=file.subject_id)
            yield Dependent(file.uuid, f"{point.full_name}: {file.caption}", point)
        by_hand = Defect.objects.filter(point__in=self.created, record=None).exclude(
            state__in=UNCOUNTED_STATES
        )
        yield from (Dependent(defect.uuid, defect.caption, defect) for defect in by_hand)
        asked = SwitchOffRequest.objects.filter(point__in=self.created).exclude(state=RequestState.WITHDRAWN)
        yield from (Dependent(request.uuid, request.caption, request) for request in asked)
        reports = CrewReport.objects.filter(point__in=self.created)
        yield from (Dependent(report.uuid, report.caption, report) for report in reports)

    def apply(self, by: User, reason: str) -> None:
        created = list(self.created)
        own = [entry for entries in self.own.values() for entry in entries]
        # All in one, since names and generators may have passed between them.
        with open_ledgers(by, [*(point.pk for point in created), *self.own]) as ledgers:
            insert_rows([withdraw_point(ledgers, point, reason) for point in created])
            first_data = Revision.objects.filter(point__in=self.created).values_list("uuid", flat=True)
            note_changes(("revision", uuid, self.run.district_id) for uuid in first_data)
            for entry in own:
                if entry.type != EntryType.VOID:
                    append_void(ledgers, entry, reason)
            for entry in own:
                if entry.type == EntryType.VOID and (old := entry.replaces):
                    with undoing(self.run, old):
                        _enter_again(ledgers, old)
                if entry.type == EntryType.DETAILS:
                    point = ledgers.points[entry.point_id]
                    update_point(by=by, point=point, data=_as_before(entry), within=ledgers)
        restore_ids(by, self.run)
        reinstated = [entry.point_id for entry in own if entry.type == EntryType.RETIREMENT]
        require_own_ids(Point.objects.filter(pk__in=reinstated), "voids")
        self._restore_stations(by, reason)

    def _restore_stations(self, by: User, reason: str) -> None:
        """A station stays if it has a point from elsewhere, and so does what people have changed since."""
        for item in made_by(self.run, "station"):
            station = Station.objects.filter(pk=item["id"]).first()
            if station and item["is_new"] and not station.points.filter(withdrawn=False).exists():
                Station.objects.filter(pk=station.pk).update(withdrawn=True, crew=None)
                audit_line(by, "withdrawn", station, station.district_id, {"reason": [None, reason]}).save()
                note_changes([("station", station.pk, station.district_id)])
            elif station:
                fields: dict[str, Any] = {
                    key: getattr(station, key) for key in ("name", "line", "order", "crew", "esr_code")
                }
                fields |= {key: old for key, (old, new) in item["changes"].items() if fields[key] == new}
                # Whatever is doubtful in the old values was answered when they were entered.
                with noting():
                    update_station(by=by, station=station, **fields)


def _enter_again(ledgers: Ledgers, old: Entry) -> None:
    """A void is final. The import had given this retirement another day, or this revision another basis."""
    if old.type == EntryType.REVISION:
        append_past(ledgers, ledgers.points[old.point_id], [Revision.with_withdrawn.get(uuid=old.uuid)], "")
    else:
        body = {key: old.body[key] for key in ("retired_on", "reason")}
        ledgers.append(old.point_id, EntryType.RETIREMENT, body, day=old.day)


def _one_of_each_import(entries: QuerySet[Entry]) -> Iterator[Entry]:
    """A history of 100,000 checks is one thing to undo, and need not be read to say so."""
    of_district = ImportRun.objects.filter(district__in=entries.values("district")[:1], withdrawal=None)
    for run in of_district.filter(dry_run=False).order_by("pk"):
        if first := entries.filter(marked_by(run)).first():
            yield first
            entries = entries.exclude(marked_by(run))
    yield from entries[:1000]


def _details(entry: Entry) -> Cells:
    return as_cells({field: entry.body.get(field) for field in ("station", *DETAIL_FIELDS)})


def _last_details(point: Point) -> Cells:
    return _details(point.entries.filter(type=EntryType.DETAILS).latest("number"))


def _changed_by(entry: Entry) -> Cells:
    """The cells of a point's details that the entry changed, as they were before it."""
    earlier = Entry.objects.filter(point=entry.point_id, type=EntryType.DETAILS, number__lt=entry.number)
    before, after = _details(earlier.latest("number")), _details(entry)
    return {key: before.get(key) for key in {**before, **after} if before.get(key) != after.get(key)}


def _as_before(entry: Entry) -> dict[str, Any]:
    old, now = _changed_by(entry), _last_details(entry.point)
    data = {key: value for key, value in old.items() if "." not in key}
    return data | {"last_checked": under("last_checked.", now | old)}


def _resting_on(point: Point, own: list[Entry], later: list[Entry]) -> Iterator[Entry]:
    """Of the entries that came after the import's `own`."""
    for entry in (entry for entry in own if entry.type == EntryType.DETAILS):
        given, last, keys = _details(entry), _last_details(point), _changed_by(entry).keys()
        is_changed = any(given.get(key) != last.get(key) for key in keys)
        for one in (one for one in later if one.type == EntryType.DETAILS and UNDOES not in one.body):
            if (is_changed or IMPORT in one.body) and keys & _changed_by(one).keys():
                yield one
    ids = {entry.uuid for entry in own}
    fields = {
        field for row in point.revisions.all() if row.uuid in ids for field in revisions.stated(row.changes)
    }
    if not fields:
        return
    without = _stages_without(point, own)
    is_sound, with_them = _is_sound(point, without), stages_of(point)
    for entry in later:
        now, then = (stage_on(stages, entry.day).spec for stages in (with_them, without))
        if entry.type == EntryType.REVISION:
            rests = not is_sound or bool(fields & revisions.stated(entry.body["changes"]).keys())
        elif entry.card:
            # It was judged by norms that the import gave.
            rests = entry.card not in then.cards and entry.card in now.cards
            rests = rests or sheet_for(now, entry.card).describe() != sheet_for(then, entry.card).describe()
        else:
            rests = now.generators != then.generators and (
                entry.event_kind == "generator" or entry.type == EntryType.RENEWAL
            )
        if rests:
            yield entry


def _stages_without(point: Point, own: list[Entry]) -> list[Stage]:
    ids = {entry.uuid for entry in own}
    return stages_from(row for row in point.revisions.all() if row.uuid not in ids)


def _is_sound(point: Point, stages: list[Stage]) -> bool:
    with suppress(Invalid):
        read_spec(stages[0].spec.as_json())
        check_later_stages(stages, None, point.district.today())
        return True
    return False
