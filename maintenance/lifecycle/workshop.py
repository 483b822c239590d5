"""The workshop (РТУ): units by serial number, their bench checks, and the norms of each model."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.db import IntegrityError, transaction
from django.utils import timezone

from maintenance.accounts.audit import audit_line
from maintenance.accounts.models import District, Role, User
from maintenance.accounts.rights import require
from maintenance.base.errors import Conflict
from maintenance.base.keys import search_key
from maintenance.checks.ledger import FORMAT, ID_TAKEN, canonical, chained
from maintenance.lifecycle.models import BenchNorm, UnitEntry
from maintenance.norms import typed, units
from maintenance.norms.judge import judge
from maintenance.norms.problems import Invalid, Problems, Unreadable
from maintenance.norms.rules import Range
from maintenance.norms.sheet import Confirmation, Field, Measurement, Sheet, step
from maintenance.norms.spec import Family, family_of
from maintenance.norms.words import phrase, show, verbatim
from maintenance.registry.details import read_name
from maintenance.registry.models import Condition, Unit, UnitKind
from maintenance.registry.units import refresh_dates, unit_key, why_not_free

MOST_NORMS = 40
LARGEST = 10**9 - 1
ANSWERS = {True: phrase("Yes"), False: phrase("No")}
# What can be entered besides a bench check.
MOVES = {
    "repair": phrase("Taken in for repair"),
    "stock": phrase("Put into stock"),
    "written_off": phrase("Written off"),
    "code_written": phrase("Code written anew"),
    "made": phrase("Date of manufacture"),
    "checked": phrase("Bench check, from the paper journal"),
}
ENTRY_TYPES = MOVES | {"bench": phrase("Bench check")}


def add_unit(*, by: User, district: District, kind: str, model: str, serial: str) -> Unit:
    require(by, Role.MECHANIC, district.pk)
    unit, problems = Unit(district=district), Problems()
    with problems.at("kind"):
        unit.kind = typed.read_choice(kind, UnitKind.values)
    with problems.at("model"):
        unit.model = typed.read_text(read_name(model), 60)
        if (kind == UnitKind.GENERATOR) != (family_of(unit.model) is not None):
            raise Unreadable(phrase("A generator's model, and no other, begins with ГПУ, ГПП or ГП."))
    with problems.at("serial"):
        unit.serial = typed.read_text(read_name(serial), 40)
    problems.raise_if_any()
    unit.search_key = unit_key(unit.model, unit.serial)
    try:
        with transaction.atomic():
            unit.save()
            audit_line(by, "created", unit, district.pk).save()
    except IntegrityError:
        raise Invalid({"serial": phrase("The district already has %(unit)s.", unit=str(unit))}) from None
    return unit


def norms_of(unit: Unit) -> list[BenchNorm]:
    return list(
        BenchNorm.objects.filter(district=unit.district_id, model_key=search_key(unit.model)).order_by("pk")
    )


def set_norms(*, by: User, unit: Unit, rows: Sequence[Mapping[str, object]]) -> None:
    """For every unit of this one's model. Earlier checks keep the norms that judged them."""
    require(by, Role.SUPERVISOR, unit.district_id)
    problems, norms = Problems(), []
    if not 1 <= len(rows) <= MOST_NORMS:
        raise Invalid({"rows": phrase("Give from 1 to %(most)s parameters.", most=MOST_NORMS)})
    for index, row in enumerate(rows):
        norm = BenchNorm(district_id=unit.district_id, model_key=search_key(unit.model))
        with problems.at(f"rows.{index}.parameter"):
            norm.parameter = typed.read_text(row.get("parameter"), 200)
        with problems.at(f"rows.{index}.unit"):
            norm.unit = typed.read_text(row.get("unit"), 20, required=False)
        for limit in (limit for limit in ("least", "most") if not typed.is_blank(row.get(limit))):
            with problems.at(f"rows.{index}.{limit}"):
                setattr(norm, limit, f"{typed.read_number(row[limit]):f}")
        if norm.least and norm.most and Decimal(norm.least) > Decimal(norm.most):
            problems[f"rows.{index}.most"] = phrase("The upper limit is below the lower one.")
        norms.append(norm)
    problems.raise_if_any()
    with transaction.atomic():
        District.objects.select_for_update(no_key=True).get(pk=unit.district_id)
        BenchNorm.objects.filter(pk__in=[norm.pk for norm in norms_of(unit)]).delete()
        BenchNorm.objects.bulk_create(norms)
        audit_line(
            by, "changed", unit, unit.district_id, {"norms": [None, [n.parameter for n in norms]]}
        ).save()


def bench_sheet(norms: Sequence[Mapping[str, Any]]) -> Sheet:
    """A model's norms as a sheet, so that the one judge reads it. Keys are `p1`, `p2` and so on."""
    return Sheet(0, (step(phrase("Bench check"), phrase("The maker's ТУ"), _bench_fields(norms)),))


def _bench_fields(norms: Sequence[Mapping[str, Any]]) -> Iterator[Field]:
    for number, norm in enumerate(norms, start=1):
        label, limits = verbatim(norm["parameter"]), Range(norm["least"] or None, norm["most"] or None)
        unit = units.Unit(verbatim(norm["unit"]), (norm["unit"].lower(),), -LARGEST, LARGEST)
        is_measured = norm["least"] or norm["most"]
        yield (
            Measurement(f"p{number}", label, unit, limits)
            if is_measured
            else Confirmation(f"p{number}", label)
        )


def stated_norms(unit: Unit) -> list[dict[str, str]]:
    return [
        {field: getattr(norm, field) for field in ("parameter", "unit", "least", "most")}
        for norm in norms_of(unit)
    ]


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


def move_unit(*, by: User, id: UUID, unit: Unit, type: str, day: date, note: str = "") -> UnitEntry:
    require(by, Role.SUPERVISOR if type == "written_off" else Role.MECHANIC, unit.district_id)
    problems = Problems()
    with problems.at("type"):
        if (
            typed.read_choice(type, MOVES) == "code_written"
            and family_of(unit.model) is not Family.PROGRAMMABLE
        ):
            raise Unreadable(phrase("Only a ГПП has its code written anew."))
    problems.raise_if_any()
    return _append(by, id, unit, type, day, note, {})


def _append(
    by: User, id_: UUID, unit: Unit, type_: str, day: date, note: str, body: Mapping[str, object]
) -> UnitEntry:
    problems = Problems()
    with problems.at("day"):
        typed.read_past_date(day, unit.district.today())
    with problems.at("note"):
        note = typed.read_text(note, 500, required=False)
    problems.raise_if_any()
    stated = {"type": type_, "id": id_, "unit": unit.pk, "day": day, "note": note, **body}
    with transaction.atomic():
        # The lock under which a generator is put on a point, too.
        District.objects.select_for_update(no_key=True).get(pk=unit.district_id)
        if stored := UnitEntry.objects.filter(uuid=id_).first():
            if canonical({key: stored.body.get(key) for key in stated}) != canonical(stated):
                raise Conflict({"id": ID_TAKEN})
            return stored
        if type_ in Condition.values and (cause := why_not_free(unit)):
            raise Invalid({"type": cause})
        last = unit.entries.order_by("number").last()
        entry = UnitEntry(uuid=id_, unit=unit, type=type_, day=day, number=last.number + 1 if last else 1)
        signed = {"number": entry.number, "entered_by": by.signature(), "entered_at": timezone.now()}
        entry.text = canonical({"format": FORMAT, **stated, **signed})
        entry.hash, entry.is_new = chained(last.hash if last else "", entry.text), True
        entry.save()
        state = state_from(unit.entries.order_by("day", "number"))
        vars(unit).update(state)
        Unit.objects.filter(pk=unit.pk).update(**state)
        refresh_dates([unit])
    return entry


def state_from(entries: Any) -> dict[str, Any]:
    """What a unit's entries, in the order of their days, say of it."""
    state: dict[str, Any] = {"condition": Condition.STOCK.value, "bench_failed": False}
    state |= dict.fromkeys(("made_on", "checked_on", "code_written_on"))
    made_number = 0
    for entry in entries:
        if entry.type in Condition.values:
            state["condition"] = entry.type
        elif entry.type == "code_written":
            state["code_written_on"] = entry.day
        elif entry.type == "made" and entry.number > made_number:
            state["made_on"], made_number = entry.day, entry.number
        elif entry.type in ("bench", "checked"):
            state["bench_failed"] = entry.body.get("verdict") == "fail"
            state["checked_on"] = state["checked_on"] if state["bench_failed"] else entry.day
    return state


def ledger_faults() -> Iterator[str]:
    """For `sautops verify`."""
    for unit in Unit.objects.exclude(entries=None, checked_on=None).prefetch_related("entries").iterator(500):
        previous = ""
        entries = sorted(unit.entries.all(), key=lambda entry: entry.number)
        for number, entry in enumerate(entries, start=1):
            if entry.number != number or chained(previous, entry.text) != entry.hash:
                yield f"Unit {unit}: entry {number} was altered, removed or reordered."
                break
            previous = entry.hash
        else:
            state = state_from(sorted(entries, key=lambda entry: entry.day))
            if any(getattr(unit, field) != value for field, value in state.items()):
                yield f"Unit {unit}: its state differs from its history."
