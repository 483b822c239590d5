"""Commissioning (§2): what a project still owes, and its acceptance into service."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from django.db.models import Q

from maintenance.accounts.audit import audit_line, differences, snapshot
from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.base.errors import Blocked
from maintenance.checks.ledger import Ledgers, open_ledgers
from maintenance.checks.models import Entry, EntryType, Outcome, Record
from maintenance.checks.voiding import append_void
from maintenance.lifecycle.first_rows import append_rows, standing_rows
from maintenance.norms import text_limits, typed
from maintenance.norms.cards import CARDS, sheet_for
from maintenance.norms.cards.commissioning import COMMISSIONING, RESISTANCES, STABLE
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
            typed.read_text(member, text_limits.COMMISSION_MEMBER)
            for member in typed.read_list(commission, MOST_MEMBERS) or [""]
        ]
    problems.raise_if_any()

    with open_ledgers(by, [point.pk]) as ledgers:
        point = ledgers.points[point.pk]
        if not point.project or point.retired_on:
            raise Invalid({"point": phrase("The point is not a project.")})
        if owed := owed_before_acceptance(point):
            raise Invalid({"point": owed[0].cause})
        records = standing_checks(point, 5, COMMISSIONING)
        check = latest(records, COMMISSIONING)
        assert check
        # Entered late, it may be followed by checks of card 5 that were made in service.
        voltages = next(
            r for r in records if r.card == 5 and r.outcome == Outcome.PASS and r.day >= check.day
        )
        if accepted_on < voltages.day:
            raise Invalid({"accepted_on": phrase("This is before the point's last check.")})
        _set_service(ledgers, point, project=False, commissioned_on=accepted_on)
        body = {"accepted_on": accepted_on, "commission": members, "check": check.uuid}
        entry: Entry = ledgers.append(point.pk, EntryType.ACCEPTANCE, body, day=accepted_on)
        append_rows(ledgers, check)
    return entry


def take_back_acceptance(ledgers: Ledgers, acceptance: Entry, reason: str) -> None:
    """The point is a project again, without the rows that were copied from its §2."""
    point, rows = ledgers.points[acceptance.point_id], standing_rows(acceptance)
    # Card 5 alone is done on a project too.
    of_service = Q(card__in=CARDS.keys() - {5}) | Q(type=EntryType.PLANNED_TRIP)
    later = point.entries.filter(of_service).exclude(pk__in=[row.pk for row in rows]).standing()
    if blocking := list(later.in_history_order()):
        raise Blocked(blocking)
    for row in rows:
        append_void(ledgers, row, reason)
    # The entry just before the acceptance is the one that put the point into service.
    as_project = point.entries.filter(type=EntryType.DETAILS, number__lt=acceptance.number - 1).latest(
        "number"
    )
    planned = as_project.body["commissioned_on"]
    _set_service(ledgers, point, project=True, commissioned_on=planned and date.fromisoformat(planned))


def _set_service(ledgers: Ledgers, point: Point, **values: object) -> None:
    changes = differences(snapshot(point, values), values)
    vars(point).update(values)
    point.save()
    ledgers.append(point.pk, EntryType.DETAILS, details_of(point))
    audit_line(ledgers.by, "changed", point, point.district_id, changes).save()
