"""Dates of manufacture and of past bench checks for many units at once, as `move_unit` enters one."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from uuid import uuid4

from django.db import transaction

from maintenance.accounts.models import District, Role, User
from maintenance.accounts.rights import require
from maintenance.base.bulk import insert_rows
from maintenance.checks.locks import lock_districts
from maintenance.lifecycle.models import UnitEntry
from maintenance.lifecycle.workshop import next_entry, state_from
from maintenance.registry.models import Unit
from maintenance.registry.units import refresh_dates


@transaction.atomic
def enter_dates(*, by: User, district: District, dates: Sequence[tuple[Unit, str, date]], note: str) -> None:
    """Each is a unit of the district, "made" or "checked", and a day that the caller has found to be past."""
    require(by, Role.MECHANIC, district.pk)
    lock_districts([district.pk])
    units = district.units.in_bulk({unit.pk for unit, _type, _day in dates})
    entries = UnitEntry.objects.filter(unit__in=units)
    last, new = {entry.unit_id: entry for entry in entries.order_by("number")}, []
    for unit, type_, day in dates:
        stated = {"type": type_, "id": uuid4(), "unit": unit.pk, "day": day, "note": note}
        last[unit.pk] = next_entry(by, last.get(unit.pk), stated)
        new.append(last[unit.pk])
    insert_rows(new)
    standing = defaultdict(list)
    for entry in entries.standing().order_by("day", "number"):
        standing[entry.unit_id].append(entry)
    for pk, unit in units.items():
        vars(unit).update(state := state_from(standing[pk]))
        Unit.objects.filter(pk=pk).update(**state)
    refresh_dates(list(units.values()))
