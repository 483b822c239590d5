"""A renewal case, step by step in the order of §1.3 of the 2010 text."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any
from uuid import UUID

from django.db import transaction

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.base.errors import Conflict
from maintenance.checks.events import EventEntry, record_event
from maintenance.checks.ledger import ID_TAKEN, open_ledgers
from maintenance.checks.models import Entry, EntryType
from maintenance.checks.register import revise_point
from maintenance.lifecycle.commissioning import Owed, owed_of_section_2, standing_checks
from maintenance.lifecycle.models import Renewal
from maintenance.lifecycle.models.renewal import FINISHED
from maintenance.lifecycle.renewal_design import coded_spec, read_design, types_of
from maintenance.norms import revisions, typed
from maintenance.norms.cards.commissioning import COMMISSIONING, RESISTANCES
from maintenance.norms.problems import Invalid, Problems, Unreadable
from maintenance.norms.spec import stored_spec
from maintenance.norms.words import phrase
from maintenance.registry.models import Condition, Point, Unit
from maintenance.registry.nominal import spec_on
from maintenance.registry.units import WARNINGS, unit_key, warnings_for, why_not_free

# §1.2.2.
GROUNDS = {
    "life": phrase("Service life is over"),
    "short_loop": phrase("The main loop is shortened"),
    "distortion": phrase("The signal's shape is distorted"),
    "many_loops": phrase("More than two outer or inner loops"),
    "big_changes": phrase("Large changes are needed"),
    "reports": phrase("Crews report it more than its neighbours"),
    "unification": phrase("Over half the district's points are SAUT-CM"),
}
PROHIBITIONS = {
    "cabinet_or_cable": phrase(
        "With a new cabinet or cable, the point is designed anew as SAUT-CM (clause 1.2.1)."
    ),
    "from_reserve": phrase("Generators may not come from the railway's reserve (clause 1.3.11)."),
    "own_design": phrase(
        "A district may design the work itself only for one point with local control (clause 1.3.2)."
    ),
}
STEPS = {
    "opened": phrase("The case is opened"),
    "designed": phrase("The Ведомость is drawn up"),
    "list_approved": phrase("The Ведомость is agreed with the keeper of the codes"),
    "plans_approved": phrase("The circuits have a written approval"),
    "database": phrase("The locomotives' database is changed"),
    "installed": phrase("The point is switched off and rewired"),
    "completed": phrase("Section 2 is passed: the point is coded"),
    "telegram": phrase("The telegram is sent"),
}
STEP_NAMES = STEPS | {"cancelled": phrase("The case is cancelled")}
ORDER = list(STEPS)
NEED_A_DOCUMENT = ("list_approved", "plans_approved", "database", "telegram", "cancelled")


def open_case(point: Point) -> Renewal | None:
    return point.renewals.exclude(step__in=FINISHED).first()


def steps_of(case: Renewal) -> list[Entry]:
    entries = Entry.objects.filter(point=case.point_id, type=EntryType.RENEWAL).order_by("number")
    return [entry for entry in entries if entry.body["case"] == str(case.uuid)]


def next_step(case: Renewal) -> str | None:
    return None if case.step in FINISHED else ORDER[ORDER.index(case.step) + 1]


def may_take(case: Renewal, step: str) -> bool:
    """Before the rewiring a new design restarts the approvals; before completion a case can be dropped."""
    until = {"designed": "installed", "cancelled": "completed"}.get(step)
    return step == next_step(case) or (until is not None and case.step in ORDER[: ORDER.index(until)])


def owed_before_completion(case: Renewal) -> list[Owed]:
    records = [r for r in standing_checks(case.point, COMMISSIONING, RESISTANCES) if r.day >= case.day]
    return list(owed_of_section_2(records, stored_spec(case.point.planned_spec)))


def open_renewal(
    *, by: User, id: UUID, point: Point, ground: str, note: str = "", **conditions: bool
) -> Renewal:
    """`conditions` are the keys of `PROHIBITIONS` that hold."""
    require(by, Role.ENGINEER, point.district_id)
    today, problems = point.district.today(), Problems()
    with problems.at("ground"):
        typed.read_choice(ground, GROUNDS)
    with problems.at("note"):
        note = typed.read_text(note, 500, required=False)
    with open_ledgers(by, [point.pk]) as ledgers:
        point = ledgers.points[point.pk]
        if stored := Renewal.objects.filter(uuid=id).first():
            if (stored.point, stored.ground) != (point, ground):
                raise Conflict({"id": ID_TAKEN})
            return stored
        spec = spec_on(point, today)
        for key in (key for key in PROHIBITIONS if conditions.get(key)):
            if key != "own_design" or spec.control != "local":
                problems[key] = PROHIBITIONS[key]
        if spec.is_coded or point.retired_on or open_case(point):
            problems["point"] = phrase(
                "Only a point in service with ГП or ГПП, and no open case, can be renewed."
            )
        problems.raise_if_any()
        body = {
            "case": id,
            "step": "opened",
            "ground": ground,
            "note": note,
            "own_design": bool(conditions.get("own_design")),
        }
        ledgers.append(point.pk, EntryType.RENEWAL, body)
        return Renewal.objects.create(
            uuid=id, point=point, district=point.district, ground=ground, step="opened", day=today
        )


def take_step(
    *,
    by: User,
    case: Renewal,
    step: str,
    day: date,
    document: str = "",
    design: Mapping[str, Any] | None = None,
    serials: Sequence[str] = (),
) -> Renewal:
    """`design` goes with "designed", and `serials` with "installed"."""
    require(by, Role.ENGINEER, case.district_id)
    with transaction.atomic():
        with open_ledgers(by, [case.point_id]) as ledgers:
            case = Renewal.objects.get(pk=case.pk)
            case.point = point = ledgers.points[case.point_id]
            body = _read_step(case, step, day, document)
            if step == "designed":
                body["design"] = case.design = read_design(design or {}, spec_on(point, day))
            planned = point.planned_spec
            if step == "installed":
                point.planned_spec, body["warnings"] = _rewired(case, day, serials)
            elif step in ("completed", "cancelled"):
                point.planned_spec = ""
            point.save(update_fields=["planned_spec"])
            ledgers.append(point.pk, EntryType.RENEWAL, body, day=day)
            case.step, case.day = step, day
            case.save()
        if step == "completed":
            changes = revisions.changes_between(spec_on(point, day), stored_spec(planned))
            basis = str(phrase("Generators replaced by ГПУ-САУТ-ЦМ"))
            revise_point(by=by, point=point, effective_on=day, basis=basis, changes=changes)
            record_event(by=by, entry=EventEntry(point=point, kind="wiring", occurred_on=day, note=basis))
    return case


def _read_step(case: Renewal, step: str, day: date, document: str) -> dict[str, Any]:
    point, problems = case.point, Problems()
    if not may_take(case, step):
        following = next_step(case)
        cause = (
            phrase("Out of order. The next step is: %(step)s.", step=STEPS[following])
            if following
            else STEP_NAMES[case.step]
        )
        raise Invalid({"step": cause})
    if step in ("installed", "completed") and not point.switched_off_at:
        problems["step"] = phrase("The point must be switched off for this work.")
    elif step == "completed" and (owed := owed_before_completion(case)):
        problems["step"] = owed[0].cause
    elif step == "telegram" and point.switched_off_at:
        problems["step"] = phrase("The telegram tells that the point works again: switch it on first.")
    with problems.at("day"):
        # Approvals may be older than the case, which only records them.
        earliest = [date.min if case.step == "opened" else case.day]
        earliest += [record.day for record in standing_checks(point, COMMISSIONING) if step == "completed"]
        if typed.read_past_date(day, point.district.today()) < max(earliest):
            raise Unreadable(phrase("This is before the previous step."))
    with problems.at("document"):
        document = typed.read_text(document, 200, required=step in NEED_A_DOCUMENT)
    problems.raise_if_any()
    return {"case": case.uuid, "step": step, "note": document}


def _rewired(case: Renewal, day: date, serials: Sequence[str]) -> tuple[str, list[dict[str, str]]]:
    """The nominal data that §2 is checked against, and what to warn of about the new generators."""
    problems, warnings = Problems(), []
    with problems.at("serials"):
        if len(serials) != len(types_of(case.design)):
            raise Unreadable(phrase("Give the serial number of each new generator."))
        spec = coded_spec(
            case.design, spec_on(case.point, day), tuple(typed.read_text(serial, 40) for serial in serials)
        )
        for generator in spec.generators:
            named = {"model": generator.model, "serial": str(generator.serial)}
            unit = Unit.objects.filter(district=case.district_id, search_key=unit_key(**named)).first()
            if unit and (cause := why_not_free(unit)):
                raise Unreadable(cause)
            # Completion would refuse it, when the serial numbers can no longer be changed.
            if unit and unit.condition == Condition.WRITTEN_OFF:
                raise Unreadable(WARNINGS[unit.condition].given(unit=str(unit)))
            warnings += warnings_for(unit or Unit(**named), day)
    problems.raise_if_any()
    return spec.text, warnings
