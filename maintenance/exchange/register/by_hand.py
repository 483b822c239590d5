"""What people have changed by page or REST, which a file must not undo.

A file has no date. It is taken to be the older one where it holds a value that someone has since replaced.
"""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from itertools import pairwise
from typing import Any, NamedTuple
from uuid import UUID

from maintenance.accounts.models import AuditLine, District
from maintenance.checks.history import histories_of
from maintenance.checks.ledger import canonical
from maintenance.checks.models import Entry, EntryType
from maintenance.checks.stays import arrivals_of
from maintenance.exchange.models import ImportItem
from maintenance.exchange.origin import is_imported
from maintenance.exchange.register.stated import Cells, as_cells, meaning
from maintenance.registry.details import DETAIL_FIELDS, details_of
from maintenance.registry.models import Point, Revision
from maintenance.registry.nominal import stage_on, stages_from

OF_THE_REGISTER = (EntryType.DETAILS, EntryType.REVISION, EntryType.RETIREMENT)
# A point begins with its nominal data and its details.
FIRST_ENTRIES = 2
# In place of a value: nobody knows what it was, so a file's may be it.
UNKNOWN = object()


class Replaced(NamedTuple):
    key: str
    value: object
    # The day from which a revision replaced it.
    since: date | None = None


def stored_details(point: Point) -> Cells:
    return as_cells(json.loads(canonical(details_of(point)))) | {"retired_on": point.retired_on}


def edited_points(district: District) -> set[int]:
    later = Entry.objects.filter(district=district, type__in=OF_THE_REGISTER, number__gt=FIRST_ENTRIES)
    voided = Entry.objects.filter(district=district, type=EntryType.VOID)
    return {*later.values_list("point", flat=True), *voided.values_list("point", flat=True)}


class HandEdits:
    """Of one point. With no point, there are none."""

    def __init__(self, point: Point | None = None) -> None:
        self.replaced: list[Replaced] = []
        # The cells whose present value a person gave in place of another.
        self.entered: set[str] = set()
        # By day, the revisions that rows of the point's past have made.
        self.imported: dict[date, list[UUID]] = {}
        if point:
            self._read_ledger(point)
            if point.replacements:
                self._read_replacements(point)

    def has_replaced(self, key: str, value: Any) -> bool:
        return any(old.key == key and old.value in (UNKNOWN, meaning(key, value)) for old in self.replaced)

    def has_replaced_on(self, day: date | None, key: str, value: Any) -> bool:
        """By a revision of that day, or by a correction, which holds for all days."""
        return any(Replaced(key, meaning(key, value), since) in self.replaced for since in (day, None))

    def has_revised(self, key: str, after: date | None, until: date | None) -> bool:
        days = (old.since for old in self.replaced if old.key == key and old.since)
        return any((after or date.min) < day <= (until or date.min) for day in days)

    def _read_ledger(self, point: Point) -> None:
        details: Cells = {}
        revisions: list[Revision] = []
        entries = point.entries.filter(type__in=OF_THE_REGISTER).select_related("replaced_by")
        for entry in entries.order_by("number"):
            body, void = entry.body, entry.successor
            is_struck_out = void is not None and is_imported(entry) and not is_imported(void)
            if entry.type == EntryType.DETAILS:
                before, details = details, as_cells({key: body.get(key) for key in DETAIL_FIELDS})
                self._note(entry, before, details)
            elif entry.type == EntryType.RETIREMENT:
                if void and not is_imported(void):
                    self.replaced.append(Replaced("retired_on", meaning("retired_on", entry.day)))
                elif not void:
                    self._note(entry, {"retired_on": None}, {"retired_on": entry.day})
            else:
                day = entry.day if body["effective_on"] else None
                grown = [*revisions, Revision(pk=entry.number, effective_on=day, changes=body["changes"])]
                before, after = _cells_on(revisions, day), _cells_on(grown, day)
                if is_struck_out:
                    self.replaced += [Replaced(key, new, day) for key, _old, new in _changes(before, after)]
                elif not void:
                    self._note(entry, before, after, day)
                    revisions = grown
                    if day and is_imported(entry) and day != point.district.local(entry.entered_at).date():
                        self.imported.setdefault(day, []).append(entry.uuid)

    def _note(self, entry: Entry, before: Cells, after: Cells, day: date | None = None) -> None:
        for key, old, new in _changes(before, after) if before else ():
            if is_imported(entry):
                self.entered.discard(key)
            else:
                model = key.replace(".serial", ".model")
                is_of_another = model != key and before.get(model) not in (None, after.get(model))
                self._replace(key, old or UNKNOWN if is_of_another else old, new, day)

    def _replace(self, key: str, old: object, new: object, day: date | None) -> None:
        self.entered.add(key)
        self.replaced = [one for one in self.replaced if (one.key, one.value) != (key, new)]
        self.replaced.append(Replaced(key, old, day))

    def _read_replacements(self, point: Point) -> None:
        for gone, come in pairwise(arrivals_of(histories_of([point]))[point.pk]):
            if come.is_replacement and gone.stay.slot == come.stay.slot:
                for part in ("model", "serial"):
                    key = f"generators.{come.stay.slot}.{part}"
                    old, new = (meaning(key, getattr(one.stay, part)) for one in (gone, come))
                    if old != new:
                        self._replace(key, old or UNKNOWN, new, come.stay.since)


def _cells_on(revisions: list[Revision], day: date | None) -> Cells:
    return as_cells(stage_on(stages_from(revisions), day or date.min).spec.as_json()) if revisions else {}


def _changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> Iterator[tuple[str, object, object]]:
    for key in {**before, **after}:
        if before.get(key) != after.get(key):
            yield key, meaning(key, before.get(key)), meaning(key, after.get(key))


def replaced_at_stations(district: District) -> dict[tuple[int, str], list[object]]:
    """By station and field, the values that people have replaced. A station has a trail, and no ledger."""
    imported = {
        (str(item["id"]), field, frozenset(pair))
        for item in ImportItem.objects.filter(kind="station").values_list("data", flat=True)
        for field, pair in item["changes"].items()
    }
    found: dict[tuple[int, str], list[object]] = defaultdict(list)
    # By station, since one may have come from another district.
    ids = [str(pk) for pk in district.stations.values_list("pk", flat=True)]
    lines = AuditLine.objects.filter(subject_type="station", subject_id__in=ids, action="changed")
    for station, changes in lines.order_by("pk").values_list("subject_id", "changes"):
        for field, (old, new) in changes.items():
            if (station, field, frozenset((old, new))) not in imported:
                found[int(station), field] = [one for one in (*found[int(station), field], old) if one != new]
    return found
