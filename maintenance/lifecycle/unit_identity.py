"""Correcting a unit's model and serial number, in the workshop and on every point that names it."""

from django.db import transaction

from maintenance.accounts.audit import audit_line, differences, snapshot
from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.base.errors import Conflict
from maintenance.checks.ledger import Ledgers, open_ledgers
from maintenance.checks.locks import lock_districts, lock_points
from maintenance.checks.models import Entry, EntryType
from maintenance.checks.register import append_revision
from maintenance.checks.voiding import read_reason
from maintenance.lifecycle.repairs import FOLLOWS
from maintenance.lifecycle.workshop import ALREADY_HAS, read_identity
from maintenance.norms import text_limits
from maintenance.norms.problems import Invalid, Problems
from maintenance.norms.revisions import read_changes, with_place
from maintenance.norms.spec import Generator, family_of, stored_spec
from maintenance.norms.words import phrase
from maintenance.registry.external_ids import change_external_id, inherit_external_id
from maintenance.registry.models import Point, Revision, Unit
from maintenance.registry.nominal import spec_for, stages_from, stages_of
from maintenance.registry.units import note_units, refresh_dates, unit_key

IDENTITY = ("model", "serial")
OF_AN_EVENT = ("occurred_on", "occurred_time", "kind", "note", "slot", "removed_serial")
OF_A_REMOVAL = ("removal_reason", "removed_unlisted")


def role_to_correct(unit: Unit) -> Role:
    """What has stood on a point is in the register, and in its passport."""
    return Role.ENGINEER if unit.placements.exists() else Role.MECHANIC


@transaction.atomic
def correct_unit(*, by: User, unit: Unit, model: str, serial: str, reason: str) -> Unit:
    """Gives the unit that now has this name: another one, if the slip had made a double of it."""
    problems = Problems()
    with problems.under():
        model, serial = read_identity(unit.kind, model, serial)
    with problems.under():
        reason = read_reason(reason)
    problems.raise_if_any()
    with open_ledgers(by, unit.placements.values_list("point", flat=True)) as ledgers:
        lock_districts([unit.district_id])
        unit = Unit.objects.get(pk=unit.pk)
        require(by, role_to_correct(unit), unit.district_id)
        changes = differences(snapshot(unit, IDENTITY), {"model": model, "serial": serial})
        if not changes:
            return unit
        if ledgers.points and family_of(model) is not family_of(unit.model):
            cause = phrase("A generator of another family takes a revision of its point's nominal data.")
            raise Invalid({"model": cause})
        for point in ledgers.points.values():
            _correct_on_point(ledgers, point, unit.search_key, model, serial, reason)
        right = _renamed(unit, model, serial)
        audit_line(by, "changed", right, unit.district_id, changes | {"reason": [None, reason]}).save()
    return right


@transaction.atomic
def change_unit(
    *,
    by: User,
    unit: Unit,
    model: str | None = None,
    serial: str | None = None,
    reason: str = "",
    external_id: str | None = None,
) -> Unit:
    """`correct_unit`, and the unit's id, which alone needs no reason. What is None stays."""
    lock_points(unit.placements.values_list("point", flat=True))
    lock_districts([unit.district_id])
    unit = Unit.objects.get(pk=unit.pk)
    model, serial = unit.model if model is None else model, unit.serial if serial is None else serial
    # A form sends the id back untouched, which must not replace that of a unit that this one is merged into.
    is_new_id = external_id not in (None, unit.external_id)
    if external_id is None or (model, serial) != (unit.model, unit.serial):
        unit = correct_unit(by=by, unit=unit, model=model, serial=serial, reason=reason)
    else:
        require(by, role_to_correct(unit), unit.district_id)
    if is_new_id:
        change_external_id(by, unit, external_id)
    return unit


def _renamed(unit: Unit, model: str, serial: str) -> Unit:
    other = unit.district.units.filter(search_key=unit_key(model, serial)).exclude(pk=unit.pk).first()
    if other and other.withdrawn:
        # It gives way under a key that nothing can be typed to match.
        Unit.objects.filter(pk=other.pk).update(search_key=f"{other.search_key} | {other.pk}")
    elif other:
        # What a replacement entered moves to the other unit by itself.
        if any(FOLLOWS not in entry.body for entry in unit.entries.standing()):
            cause = phrase("%(cause)s To merge the two, first withdraw the workshop's entries of this one.")
            raise Conflict({"serial": cause.given(cause=ALREADY_HAS.given(unit=str(other)))})
        Unit.objects.filter(pk=unit.pk).update(withdrawn=True)
        note_units([unit])
        inherit_external_id(other, unit)
        return other
    unit.model, unit.serial, unit.search_key = model, serial, unit_key(model, serial)
    unit.save()
    refresh_dates([unit])
    return unit


def _correct_on_point(ledgers: Ledgers, point: Point, key: str, model: str, serial: str, reason: str) -> None:
    def is_it(generator: Generator) -> bool:
        return bool(generator.serial) and unit_key(generator.model, str(generator.serial)) == key

    if point.planned_spec and any(map(is_it, stored_spec(point.planned_spec).generators)):
        cause = phrase(
            "It was put in by the renewal of %(point)s. Withdraw the rewiring there, and enter it again."
        )
        raise Conflict({"serial": cause.given(point=point.full_name)})
    stages = stages_of(point)
    for index in range(len(stages)):
        # A later list that left the unit alone follows the correction of an earlier one.
        stage = stages_from(Revision.objects.filter(point=point))[index]
        if any("generators" in row.changes for row in stage.revisions) and any(
            map(is_it, stage.spec.generators)
        ):
            generators = [
                listed | {"model": model, "serial": serial} if is_it(generator) else listed
                for generator, listed in zip(
                    stage.spec.generators, stage.spec.as_json()["generators"], strict=True
                )
            ]
            changes = read_changes(stage.spec, {"generators": generators})
            changes = with_place(changes, point.entry_count + 1, over=stage.spec)
            append_revision(ledgers, point, stage.since, reason[: text_limits.BASIS], changes).save()
    for event in Entry.objects.filter(point=point, event_kind="generator").standing().order_by("number"):
        body = event.body
        models = {unit.slot: unit.model for unit in spec_for(point, 5, event.day, stages).generators}
        if is_it(Generator(1, body.get("model") or models.get(body["slot"], ""), body["serial"])):
            kept = {field: body[field] for field in (*OF_AN_EVENT, *OF_A_REMOVAL) if field in body}
            corrected = {"serial": serial, "model": model, "amends": event.uuid, "reason": reason}
            ledgers.append(
                point.pk,
                EntryType.EVENT,
                kept | corrected,
                day=event.day,
                replaces=event,
                event_kind=event.event_kind,
            )
