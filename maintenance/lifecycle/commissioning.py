"""Commissioning (§2): what a project still owes, and its acceptance into service."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from uuid import uuid4

from django.db import transaction

from maintenance.accounts.audit import audit_line
from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.checks.ledger import open_ledgers
from maintenance.checks.models import Entry, EntryType, Outcome, Record
from maintenance.checks.recording import CheckEntry, record_checks
from maintenance.norms import typed
from maintenance.norms.cards import sheet_for
from maintenance.norms.cards.commissioning import COMMISSIONING, RESISTANCES, STABLE, as_cards
from maintenance.norms.problems import Invalid, Problems
from maintenance.norms.spec import Spec
from maintenance.norms.words import Phrase, phrase
from maintenance.registry.details import details_of
from maintenance.registry.models import Point
from maintenance.registry.nominal import spec_for

MOST_MEMBERS = 12


@dataclass(frozen=True)
class Owed:
    """`card` is the sheet that settles it, if one does."""

    cause: Phrase
    card: int | None = None


def standing_checks(point: Point, *cards: int) -> list[Record]:
    records = Record.objects.get_queryset().filter(point=point, card__in=cards).select_related("snapshot")
    return list(records.standing().in_history_order())


def latest(records: Sequence[Record], card: int) -> Record | None:
    return next((record for record in reversed(records) if record.card == card), None)


def owed_of_section_2(records: Sequence[Record], spec: Spec) -> Iterator[Owed]:
    if not spec.routes:
        yield Owed(phrase("Enter the routes of the Ведомость: every one of them is checked."))
    check, resistances = latest(records, COMMISSIONING), latest(records, RESISTANCES)
    unstable = [r.at for r in records if r.card == COMMISSIONING and r.readings.get(STABLE) is False]
    measured = (
        resistances and resistances.outcome == Outcome.PASS and all(resistances.at > at for at in unstable)
    )
    if (unstable or resistances) and not measured:
        yield Owed(
            phrase("A generator was unstable: the resistances must be measured and in norm."), RESISTANCES
        )
    if check is None or check.outcome != Outcome.PASS:
        yield Owed(phrase("The checks of section 2 have not been passed."), COMMISSIONING)
    elif check.sheet.describe() != sheet_for(spec, COMMISSIONING).describe():
        yield Owed(phrase("The nominal data have changed since section 2 was checked."), COMMISSIONING)


def owed_before_acceptance(point: Point) -> list[Owed]:
    records = standing_checks(point, 5, COMMISSIONING, RESISTANCES)
    owed = list(owed_of_section_2(records, spec_for(point, COMMISSIONING, point.district.today())))
    check, voltages = latest(records, COMMISSIONING), latest(records, 5)
    # §2 never measures Контр.1 and Контр.2, which the passport holds.
    if voltages is None or voltages.outcome != Outcome.PASS or (check and voltages.day < check.day):
        owed.append(Owed(phrase("Card 5 must pass, on the day of section 2 or later."), 5))
    return owed


def accept_point(*, by: User, point: Point, accepted_on: date, commission: Sequence[str]) -> Entry:
    """Puts a project into service. Its passed §2 becomes the passport's first rows of cards 1 and 4."""
    require(by, Role.ENGINEER, point.district_id)
    problems = Problems()
    with problems.at("accepted_on"):
        typed.read_past_date(accepted_on, point.district.today())
    with problems.at("commission"):
        members = [
            typed.read_text(member, 200) for member in typed.read_list(commission, MOST_MEMBERS) or [""]
        ]
    problems.raise_if_any()

    with transaction.atomic():
        with open_ledgers(by, [point.pk]) as ledgers:
            point = ledgers.points[point.pk]
            if not point.project or point.retired_on:
                raise Invalid({"point": phrase("The point is not a project.")})
            if owed := owed_before_acceptance(point):
                raise Invalid({"point": owed[0].cause})
            records = standing_checks(point, 5, COMMISSIONING)
            if accepted_on < records[-1].day:
                raise Invalid({"accepted_on": phrase("This is before the point's last check.")})
            check = latest(records, COMMISSIONING)
            assert check
            point.project, point.commissioned_on = False, accepted_on
            point.save()
            ledgers.append(point.pk, EntryType.DETAILS, details_of(point))
            body = {"accepted_on": accepted_on, "commission": members, "check": check.uuid}
            entry: Entry = ledgers.append(point.pk, EntryType.ACCEPTANCE, body, day=accepted_on)
            changes = {"project": [True, False], "commissioned_on": [None, accepted_on]}
            audit_line(by, "changed", point, point.district_id, changes).save()
        record_checks(by=by, entries=[_first_row(point, check, card) for card in (1, 4)])
    return entry


def _first_row(point: Point, check: Record, card: int) -> CheckEntry:
    readings, fields = as_cards(check.spec, check.readings), sheet_for(check.spec, card).fields
    return CheckEntry(
        id=uuid4(),
        point=point,
        card=card,
        performed_on=check.day,
        performed_time=check.moment if check.body["performed_time"] else None,
        readings={key: value for key, value in readings.items() if key in fields},
        performed_by=[person["login"] or person["name"] for person in check.body["performed_by"]],
        instruments=check.body["instruments"],
        note=str(phrase("From the checks of section 2.")),
    )
