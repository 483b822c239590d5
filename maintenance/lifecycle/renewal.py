"""A renewal case, step by step in the order of §1.3 of the 2010 text."""

from collections.abc import Mapping, Sequence
from datetime import date, time
from typing import Any
from uuid import UUID

from django.db import transaction

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.base.doubts import object_to
from maintenance.base.errors import Blocked, Conflict
from maintenance.base.feed import note_each
from maintenance.checks.evaluate import check_time
from maintenance.checks.ledger import ID_TAKEN, Ledgers, open_ledgers
from maintenance.checks.locks import lock_districts
from maintenance.checks.models import Entry, EntryType
from maintenance.checks.outages import outages
from maintenance.lifecycle.commissioning import Owed, owed_of_section_2, standing_checks
from maintenance.lifecycle.completion import append_completion, record_the_work, take_back_completion
from maintenance.lifecycle.models import Renewal
from maintenance.lifecycle.models.renewal import FINISHED
from maintenance.lifecycle.renewal_design import coded_spec, read_design, types_of
from maintenance.norms import text_limits, typed
from maintenance.norms.cards.commissioning import COMMISSIONING, RESISTANCES
from maintenance.norms.problems import Invalid, Problems, Unreadable
from maintenance.norms.refit import STEP_NAMES as STEP_NAMES
from maintenance.norms.refit import STEPS as STEPS
from maintenance.norms.spec import Family, family_of, stored_spec
from maintenance.norms.words import phrase
from maintenance.registry.models import Condition, Point, Revision, Unit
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
# What a case may have come to. No step leads to the last: it follows the point's retirement.
STATE_NAMES = STEP_NAMES | {"retired": phrase("The point is retired, so the case is closed")}
ORDER = list(STEPS)
NEED_A_DOCUMENT = ("list_approved", "plans_approved", "database", "telegram", "cancelled")


def open_case(point: Point) -> Renewal | None:
    return point.renewals.exclude(step__in=FINISHED).first()


def entries_of(case: Renewal) -> list[Entry]:
    """Every step that was entered, the withdrawn ones too."""
    entries = Entry.objects.filter(point=case.point_id, type=EntryType.RENEWAL).select_related("replaced_by")
    return [entry for entry in entries.order_by("number") if entry.body["case"] == str(case.uuid)]


def steps_of(case: Renewal) -> list[Entry]:
    return [entry for entry in entries_of(case) if entry.successor is None]


def follow_steps(case: Renewal, point: Point, steps: Sequence[Entry]) -> None:
    """Sets what these steps say of the case and of its point, whose lock the caller holds."""
    last = {step.body["step"]: step for step in steps}
    # A case whose opening is withdrawn has no steps.
    case.step, case.day = (steps[-1].body["step"], steps[-1].day) if steps else ("cancelled", case.day)
    case.design = last["designed"].body["design"] if "designed" in last else None
    if case.step == "installed":
        rewiring = last["installed"]
        serials = rewiring.body.get("serials") or _serials_of_format_1(point, rewiring)
        point.planned_spec = coded_spec(case.design, spec_on(point, rewiring.day), tuple(serials)).text
        point.rewired_on = rewiring.day
    elif not point.renewals.filter(step__in=("installed", "retired")).exclude(pk=case.pk).exists():
        point.planned_spec, point.rewired_on = "", None
    if point.retired_on and case.step not in FINISHED:
        case.step, case.day = "retired", max(case.day, point.retired_on)
    point.save(update_fields=["planned_spec", "rewired_on"])
    case.save()
    note_each("renewal", case)


def _serials_of_format_1(point: Point, rewiring: Entry) -> list[str | None]:
    """Its rewiring's entry did not hold them: the point did, and after that the completion's revision."""
    if point.planned_spec:
        return [generator.serial for generator in stored_spec(point.planned_spec).generators]
    revisions = Revision.with_withdrawn.filter(point=point, effective_on__gte=rewiring.day).order_by("pk")
    listed = (row.changes["generators"] for row in revisions if "generators" in row.changes)
    coded: list[dict[str, Any]] = next(
        (units for units in listed if family_of(units[0]["model"]) is Family.CODED), []
    )
    return [unit.get("serial") for unit in coded]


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
        note = typed.read_text(note, text_limits.SHORT_NOTE, required=False)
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
        district = ledgers.points[point.pk].district
        case = Renewal.objects.create(
            uuid=id, point=point, district=district, ground=ground, step="opened", day=today
        )
        note_each("renewal", case)
        return case


def take_step(
    *,
    by: User,
    case: Renewal,
    step: str,
    day: date,
    document: str = "",
    design: Mapping[str, Any] | None = None,
    serials: Sequence[str] = (),
    time: time | None = None,
) -> Renewal:
    """`design` goes with "designed", and `serials` with "installed"."""
    require(by, Role.ENGINEER, case.district_id)
    with transaction.atomic():
        with open_ledgers(by, [case.point_id]) as ledgers:
            case = Renewal.objects.get(pk=case.pk)
            case.point = point = ledgers.points[case.point_id]
            body, steps = _read_step(case, step, day, document, time), steps_of(case)
            if step == "designed":
                body["design"] = read_design(design or {}, spec_on(point, day))
            elif step == "installed":
                body["serials"], body["warnings"] = _rewired(case, day, serials)
            if step == "completed":
                entry = append_completion(ledgers, point, body, day, time)
            else:
                entry = ledgers.append(point.pk, EntryType.RENEWAL, body, day=day, at=time)
            follow_steps(case, point, [*steps, entry])
        if step == "completed":
            record_the_work(by, entry, rewiring=steps[-1])
    return case


def take_back_step(ledgers: Ledgers, entry: Entry, reason: str) -> None:
    """Steps are withdrawn from the last one back."""
    point, case = ledgers.points[entry.point_id], Renewal.objects.get(uuid=entry.body["case"])
    steps = steps_of(case)
    later = steps[steps.index(entry) + 1 :]
    # Without its last step the case is open again, and a point has one open case.
    newer = point.renewals.filter(pk__gt=case.pk).order_by("pk")
    if blocking := later or [step for other in newer for step in steps_of(other)]:
        raise Blocked(blocking)
    replaced = point.entries.filter(event_kind="generator", day__gte=entry.day, number__gt=entry.number)
    if entry.body["step"] == "installed" and (blocking := list(replaced.standing().in_history_order())):
        raise Blocked(blocking)
    if entry.body["step"] == "completed":
        take_back_completion(ledgers, entry, reason)
    follow_steps(case, point, steps[:-1])


def _read_step(case: Renewal, step: str, day: date, document: str, at: time | None) -> dict[str, Any]:
    point, problems = case.point, Problems()
    if not may_take(case, step):
        following = next_step(case)
        cause = (
            phrase("Out of order. The next step is: %(step)s.", step=STEPS[following])
            if following
            else STATE_NAMES[case.step]
        )
        raise Invalid({"step": cause})
    # Entered late, the work may lie within an outage that is over.
    ended = [(outage.off.day, outage.on.day) for outage in outages([point]) if outage.on]
    was_off = any(since <= day <= until for since, until in ended)
    is_back_on = any(until >= case.day for _since, until in ended)
    if step in ("installed", "completed") and not (point.switched_off_at or was_off):
        problems["step"] = phrase("The point must be switched off for this work.")
    elif step == "completed" and (owed := owed_before_completion(case)):
        problems["step"] = owed[0].cause
    elif step == "telegram" and point.switched_off_at and not is_back_on:
        problems["step"] = phrase("The telegram tells that the point works again: switch it on first.")
    with problems.at("day"):
        # Approvals may be older than the case, which only records them.
        earliest = [date.min if case.step == "opened" else case.day]
        earliest += [record.day for record in standing_checks(point, COMMISSIONING) if step == "completed"]
        if typed.read_past_date(day, point.district.today()) < max(earliest):
            raise Unreadable(phrase("This is before the previous step."))
        check_time(point.district, day, at, "time", problems)
    if step == "completed" and at is not None:
        work = [entry for entry in steps_of(case) if "time" in entry.body]
        work += [check for check in standing_checks(point, COMMISSIONING) if check.body["performed_time"]]
        if any(entry.day == day and at < entry.moment for entry in work):
            object_to(problems, "time", "before_the_work", phrase("This is before the previous step."))
    with problems.at("document"):
        document = typed.read_text(document, text_limits.BASIS, required=step in NEED_A_DOCUMENT)
    problems.raise_if_any()
    return {"case": case.uuid, "step": step, "note": document} | ({"time": at} if at is not None else {})


def _rewired(
    case: Renewal, day: date, serials: Sequence[str]
) -> tuple[list[str | None], list[dict[str, str]]]:
    """The new generators' serial numbers, and what to warn of about them."""
    problems, warnings = Problems(), []
    # Or another renewal could take the same unit once it has been found free.
    lock_districts([case.district_id])
    with problems.at("serials"):
        if len(serials) != len(types_of(case.design)):
            raise Unreadable(phrase("Give the serial number of each new generator."))
        spec = coded_spec(
            case.design,
            spec_on(case.point, day),
            tuple(typed.read_text(serial, text_limits.SERIAL) for serial in serials),
        )
        for generator in spec.generators:
            named = {"model": generator.model, "serial": str(generator.serial)}
            unit = Unit.objects.filter(district=case.district_id, search_key=unit_key(**named)).first()
            if unit and (cause := why_not_free(unit)):
                raise Unreadable(phrase("%(unit)s. %(cause)s", unit=str(unit), cause=cause))
            if unit and unit.condition == Condition.WRITTEN_OFF:
                raise Unreadable(WARNINGS[unit.condition].given(unit=str(unit)))
            warnings += warnings_for(unit or Unit(**named), day)
    problems.raise_if_any()
    return [generator.serial for generator in spec.generators], warnings
