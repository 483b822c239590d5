"""The workshop (РТУ): units by serial number, their bench checks, and the norms of each model."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any
from uuid import UUID, uuid4

from django.db import IntegrityError, transaction
from django.utils import timezone

from maintenance.accounts.audit import audit_line, differences
from maintenance.accounts.external_ids import read_external_id
from maintenance.accounts.models import District, Role, User
from maintenance.accounts.rights import require
from maintenance.base.doubts import question
from maintenance.base.errors import Conflict
from maintenance.base.feed import note_changes
from maintenance.base.keys import search_key
from maintenance.checks.ledger import FORMAT, ID_TAKEN, canonical, chained, current_origin
from maintenance.checks.locks import lock_districts
from maintenance.checks.voiding import ALREADY, VOID_IS_FINAL, read_reason
from maintenance.lifecycle.models import BenchNorm, UnitEntry
from maintenance.lifecycle.models.workshop import ENTRY_TYPES as ENTRY_TYPES
from maintenance.lifecycle.models.workshop import MOVES as MOVES
from maintenance.lifecycle.models.workshop import VOID
from maintenance.norms import text_limits, typed, units
from maintenance.norms.equipment import verification_due_on
from maintenance.norms.judge import judge
from maintenance.norms.problems import Invalid, Problems, Unreadable
from maintenance.norms.rules import Range
from maintenance.norms.sheet import Confirmation, Field, Measurement, Sheet, step
from maintenance.norms.spec import Family, family_of
from maintenance.norms.words import phrase, show, verbatim
from maintenance.registry.details import read_name
from maintenance.registry.external_ids import check_external_id
from maintenance.registry.models import Condition, Unit, UnitKind
from maintenance.registry.units import note_units, refresh_dates, unit_key, why_not_free

MOST_NORMS = 40
LARGEST = 10**9 - 1
ALREADY_HAS = phrase("The district already has %(unit)s.")
ANSWERS = {True: phrase("Yes"), False: phrase("No")}


def add_unit(
    *, by: User, district: District, kind: str, model: str, serial: str, external_id: str | None = None
) -> Unit:
    require(by, Role.MECHANIC, district.pk)
    unit, problems = Unit(district=district), Problems()
    with problems.at("kind"):
        unit.kind = typed.read_choice(kind, UnitKind.values)
    with problems.under():
        unit.model, unit.serial = read_identity(kind, model, serial)
    with problems.at("external_id"):
        unit.external_id = read_external_id(external_id)
    problems.raise_if_any()
    unit.search_key = unit_key(unit.model, unit.serial)
    try:
        with transaction.atomic():
            # A replacement that names it may be making it too.
            lock_districts([district.pk])
            # One that a mistyped entry once named is now real.
            unit.pk = (
                district.units.filter(search_key=unit.search_key, withdrawn=True)
                .values_list("pk", flat=True)
                .first()
            )
            unit.save()
            check_external_id(problems, unit, unit.external_id)
            problems.raise_if_any()
            stated = differences({}, {"external_id": unit.external_id})
            audit_line(by, "created", unit, district.pk, stated).save()
            note_units([unit])
    except IntegrityError:
        raise Invalid({"serial": ALREADY_HAS.given(unit=str(unit))}) from None
    return unit


def read_identity(kind: str, model: str, serial: str) -> tuple[str, str]:
    problems = Problems()
    with problems.at("model"):
        model = typed.read_text(read_name(model), text_limits.MODEL)
        if (kind == UnitKind.GENERATOR) != (family_of(model) is not None):
            raise Unreadable(phrase("A generator's model, and no other, begins with ГПУ, ГПП or ГП."))
    with problems.at("serial"):
        serial = typed.read_text(read_name(serial), text_limits.SERIAL)
    problems.raise_if_any()
    return model, serial


def norms_of(unit: Unit) -> list[BenchNorm]:
    return list(
        BenchNorm.objects.filter(district=unit.district_id, model_key=search_key(unit.model)).order_by("pk")
    )


def of_models(district_id: int, model_keys: Collection[str]) -> list[Unit]:
    listed = Unit.objects.filter(district=district_id, withdrawn=False).only("model", "district")
    return [unit for unit in listed if search_key(unit.model) in model_keys]


def set_norms(*, by: User, unit: Unit, rows: Sequence[Mapping[str, object]]) -> None:
    """For every unit of this one's model. Earlier checks keep the norms that judged them."""
    require(by, Role.SUPERVISOR, unit.district_id)
    problems, norms = Problems(), []
    if not 1 <= len(rows) <= MOST_NORMS:
        raise Invalid({"rows": phrase("Give from 1 to %(most)s parameters.", most=MOST_NORMS)})
    for index, row in enumerate(rows):
        norm = BenchNorm(district_id=unit.district_id, model_key=search_key(unit.model))
        with problems.at(f"rows.{index}.parameter"):
            norm.parameter = typed.read_text(row.get("parameter"), text_limits.BENCH_PARAMETER)
        with problems.at(f"rows.{index}.unit"):
            norm.unit = typed.read_text(row.get("unit"), text_limits.LABEL, required=False)
        for limit in (limit for limit in ("least", "most") if not typed.is_blank(row.get(limit))):
            with problems.at(f"rows.{index}.{limit}"):
                setattr(norm, limit, f"{typed.read_number(row[limit], units.spellings_of(norm.unit)):f}")
        if norm.least and norm.most and Decimal(norm.least) > Decimal(norm.most):
            problems[f"rows.{index}.most"] = phrase("The upper limit is below the lower one.")
        norms.append(norm)
    problems.raise_if_any()
    with transaction.atomic():
        lock_districts([unit.district_id])
        BenchNorm.objects.filter(pk__in=[norm.pk for norm in norms_of(unit)]).delete()
        BenchNorm.objects.bulk_create(norms)
        note_units(of_models(unit.district_id, {search_key(unit.model)}))
        audit_line(
            by, "changed", unit, unit.district_id, {"norms": [None, [n.parameter for n in norms]]}
        ).save()


def bench_sheet(norms: Sequence[Mapping[str, Any]]) -> Sheet:
    """A model's norms as a sheet, so that the one judge reads it. Keys are `p1`, `p2` and so on."""
    return Sheet(0, (step(phrase("Bench check"), phrase("The maker's ТУ"), _bench_fields(norms)),))


def _bench_fields(norms: Sequence[Mapping[str, Any]]) -> Iterator[Field]:
    for number, norm in enumerate(norms, start=1):
        label, limits = verbatim(norm["parameter"]), Range(norm["least"] or None, norm["most"] or None)
        unit = units.Unit(verbatim(norm["unit"]), units.spellings_of(norm["unit"]), -LARGEST, LARGEST)
        is_measured = norm["least"] or norm["most"]
        yield (
            Measurement(f"p{number}", label, unit, limits)
            if is_measured
            else Confirmation(f"p{number}", label)
        )


def stated_norms(unit: Unit) -> list[dict[str, str]]:
    return stated_norms_of_each([unit])[0]


def stated_norms_of_each(units: Sequence[Unit]) -> list[list[dict[str, str]]]:
    keys = [(unit.district_id, search_key(unit.model)) for unit in units]
    rows = BenchNorm.objects.filter(
        district__in={district for district, _model in keys},
        model_key__in={model for _district, model in keys},
    )
    found = defaultdict(list)
    for norm in rows.order_by("pk"):
        stated = {field: getattr(norm, field) for field in ("parameter", "unit", "least", "most")}
        found[norm.district_id, norm.model_key].append(stated)
    return [found[key] for key in keys]


def norm_text(norm: Mapping[str, str]) -> str:
    least, most = (norm[limit] and show(Decimal(norm[limit])) for limit in ("least", "most"))
    limits = f"{least} … {most}" if least and most else f"≥ {least}" if least else f"≤ {most}"
    return f"{limits} {norm['unit']}".strip() if least or most else str(ANSWERS[True])


def bench_rows(entry: UnitEntry) -> list[tuple[str, str, str, bool]]:
    """The parameter, its norm on that day, the measured value, and whether it was out of norm."""
    rows, failed = [], {finding["key"] for finding in entry.body.get("findings", ())}
    for number, norm in enumerate(entry.body.get("norms", ()), start=1):
        value = entry.body["readings"][f"p{number}"]
        shown = show(ANSWERS[value] if isinstance(value, bool) else Decimal(value))
        rows.append((norm["parameter"], norm_text(norm), shown, f"p{number}" in failed))
    return rows


def record_bench_check(
    *, by: User, id: UUID, unit: Unit, day: date, readings: object, note: str = ""
) -> UnitEntry:
    require(by, Role.MECHANIC, unit.district_id)
    if not (norms := stated_norms(unit)):
        raise Invalid({"readings": phrase("The norms of this model are not typed in yet.")})
    judgement = judge(bench_sheet(norms), readings, day, date.max)
    findings = [finding.as_json() for finding in judgement.findings]
    body = {
        "readings": judgement.readings,
        "verdict": judgement.verdict,
        "findings": findings,
        "norms": norms,
    }
    return _append(by, id, unit, "bench", day, note, body)


def move_unit(
    *, by: User, id: UUID, unit: Unit, type: str, day: date, note: str = "", valid_until: date | None = None
) -> UnitEntry:
    """`valid_until` is what a verification's certificate says."""
    require(by, Role.SUPERVISOR if type == "written_off" else Role.MECHANIC, unit.district_id)
    problems = Problems()
    with problems.at("type"):
        if (
            typed.read_choice(type, MOVES) == "code_written"
            and family_of(unit.model) is not Family.PROGRAMMABLE
        ):
            raise Unreadable(phrase("Only a ГПП has its code written anew."))
        if type == "verified" and unit.kind == UnitKind.GENERATOR:
            raise Unreadable(phrase("A generator has bench checks, and no verification."))
    if valid_until and type != "verified":
        problems["valid_until"] = phrase("Only a verification has this date.")
    elif valid_until and valid_until <= day:
        problems["valid_until"] = phrase("It must be later than the day of the verification.")
    problems.raise_if_any()
    body = {"valid_until": valid_until or verification_due_on(day)} if type == "verified" else {}
    return _append(by, id, unit, type, day, note, body)


@transaction.atomic
def add_verified_unit(
    *, by: User, verified_on: date | None = None, valid_until: date | None = None, **identity: Any
) -> Unit:
    """`add_unit`, and with it the unit's last verification if that is given."""
    if valid_until and not verified_on:
        raise Invalid({"verified_on": phrase("Give the day of the verification too.")})
    unit = add_unit(by=by, **identity)
    try:
        if verified_on:
            move_unit(by=by, id=uuid4(), unit=unit, type="verified", day=verified_on, valid_until=valid_until)
    except Invalid as error:
        causes = error.problems.items()
        raise Invalid(
            {key if key == "valid_until" else "verified_on": cause for key, cause in causes}
        ) from None
    return unit


def role_to_void(user: User, entry: UnitEntry) -> Role:
    """A mechanic withdraws what he typed. A write-off, or its undoing, is a supervisor's whoever typed it."""
    is_own = entry.body["entered_by"]["login"] == user.login
    return Role.MECHANIC if is_own and entry.type != Condition.WRITTEN_OFF else Role.SUPERVISOR


def void_unit_entry(*, by: User, id: UUID, entry: UnitEntry, reason: str) -> UnitEntry:
    require(by, role_to_void(by, entry), entry.unit.district_id)
    if entry.type == VOID:
        raise Invalid({"voids": VOID_IS_FINAL})
    body = {"voids": entry.uuid, "reason": read_reason(reason)}
    return _append(by, id, entry.unit, VOID, entry.unit.district.today(), "", body, replaces=entry)


def _append(
    by: User,
    id_: UUID,
    unit: Unit,
    type_: str,
    day: date,
    note: str,
    body: Mapping[str, object],
    replaces: UnitEntry | None = None,
) -> UnitEntry:
    problems = Problems()
    with problems.at("day"):
        typed.read_past_date(day, unit.district.today())
    with problems.at("note"):
        note = typed.read_text(note, text_limits.SHORT_NOTE, required=False)
    problems.raise_if_any()
    stated = {"type": type_, "id": id_, "unit": unit.pk, "day": day, "note": note, **body}
    with transaction.atomic():
        # The lock under which a generator is put on a point, too.
        lock_districts([unit.district_id])
        if stored := UnitEntry.objects.filter(uuid=id_).first():
            # A withdrawal is dated by its arrival, which may be another day for a resend.
            said = {key: value for key, value in stated.items() if key != "day" or not replaces}
            if canonical({key: stored.body.get(key) for key in said}) != canonical(said):
                raise Conflict({"id": ID_TAKEN})
            return stored
        if replaces and UnitEntry.objects.filter(replaces=replaces).exists():
            raise Conflict({"voids": ALREADY})
        unit.refresh_from_db()
        _check_move(unit, type_, day)
        entry = next_entry(by, unit.entries.order_by("number").last(), stated)
        save_entry(entry, unit, replaces)
        was_written_off = unit.condition == Condition.WRITTEN_OFF
        follow_entries(unit)
        if was_written_off != (unit.condition == Condition.WRITTEN_OFF):
            require(by, Role.SUPERVISOR, unit.district_id)
            if not was_written_off and (cause := why_not_free(unit)):
                raise Conflict({"voids" if replaces else "type": cause})
    return entry


def next_entry(by: User, last: UnitEntry | None, stated: Mapping[str, Any]) -> UnitEntry:
    """Signed and chained, but not saved. The caller holds the district's lock."""
    entry = UnitEntry(uuid=stated["id"], unit_id=stated["unit"], type=stated["type"], day=stated["day"])
    entry.number = last.number + 1 if last else 1
    signed = {"number": entry.number, "entered_by": by.signature(), "entered_at": timezone.now()}
    entry.text = canonical({"format": FORMAT, **stated, **signed, **current_origin()})
    entry.hash, entry.is_new = chained(last.hash if last else "", entry.text), True
    return entry


def save_entry(entry: UnitEntry, unit: Unit, replaces: UnitEntry | None) -> None:
    entry.unit, entry.replaces = unit, replaces
    entry.save()
    if replaces:
        note_changes([("void", entry.uuid, unit.district_id)])


def _check_move(unit: Unit, type_: str, day: date) -> None:
    problems = Problems()
    if type_ in Condition.values:
        # What befell it before its installation can still be entered; a write-off cannot have.
        if cause := why_not_free(unit, None if type_ == Condition.WRITTEN_OFF else day):
            raise Invalid({"type": cause})
        for place in unit.placements.filter(since__lt=day, until__gt=day).select_related("point__station"):
            cause = phrase(
                "It stood at %(point)s until %(day)s.", point=place.point.full_name, day=place.until
            )
            question(problems, "day", "unit_in_place", cause)
    if type_ not in ("made", VOID) and unit.made_on and day < unit.made_on:
        cause = phrase("%(day)s is before the unit was made, on %(made)s.", day=day, made=unit.made_on)
        question(problems, "day", "before_manufacture", cause)
    if type_ == "made":
        used = [*unit.placements.values_list("since", flat=True)]
        used += unit.entries.standing().exclude(type="made").values_list("day", flat=True)
        if (first := min(filter(None, used), default=day)) < day:
            cause = phrase(
                "%(day)s is after the unit is first listed in use, on %(first)s.", day=day, first=first
            )
            question(problems, "day", "after_first_use", cause)
    problems.raise_if_any()


def follow_entries(unit: Unit) -> None:
    """Brings the unit's state level with its ledger. The caller holds its district's lock."""
    state = state_from(unit.entries.standing().order_by("day", "number")) | {
        "withdrawn": False,
        "away": False,
    }
    vars(unit).update(state)
    Unit.objects.filter(pk=unit.pk).update(**state)
    refresh_dates([unit])


def state_from(entries: Any) -> dict[str, Any]:
    """What a unit's standing entries, in the order of their days, say of it."""
    state: dict[str, Any] = {"condition": Condition.STOCK.value, "bench_failed": False}
    state |= dict.fromkeys(("made_on", "checked_on", "verified_until", "code_written_on"))
    made_number = 0
    for entry in entries:
        if entry.type in Condition.values:
            state["condition"] = entry.type
        elif entry.type == "code_written":
            state["code_written_on"] = entry.day
        elif entry.type == "made" and entry.number > made_number:
            state["made_on"], made_number = entry.day, entry.number
        elif entry.type in ("bench", "checked", "verified"):
            state["bench_failed"] = entry.body.get("verdict") == "fail"
            if not state["bench_failed"]:
                until = entry.body.get("valid_until")
                state |= {"checked_on": entry.day, "verified_until": until and date.fromisoformat(until)}
            if state["condition"] == Condition.REPAIR and not state["bench_failed"]:
                state["condition"] = Condition.STOCK.value
    return state


def ledger_faults() -> Iterator[str]:
    """For `sautops verify`."""
    for unit in Unit.objects.exclude(entries=None, checked_on=None).prefetch_related("entries").iterator(500):
        previous = ""
        entries = sorted(unit.entries.all(), key=lambda entry: entry.number)
        uuids: dict[int | None, str] = {entry.pk: str(entry.uuid) for entry in entries}
        for number, entry in enumerate(entries, start=1):
            is_whole = entry.number == number and chained(previous, entry.text) == entry.hash
            if not is_whole or uuids.get(entry.replaces_id) != entry.body.get("voids"):
                yield f"Unit {unit}: entry {number} was altered, removed or reordered."
                break
            previous = entry.hash
        else:
            voided = {entry.replaces_id for entry in entries}
            standing = [entry for entry in entries if entry.type != VOID and entry.pk not in voided]
            state = state_from(sorted(standing, key=lambda entry: entry.day))
            if any(getattr(unit, field) != value for field, value in state.items()):
                yield f"Unit {unit}: its state differs from its history."
