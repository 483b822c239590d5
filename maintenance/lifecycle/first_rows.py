"""The passport's first rows of cards 1 and 4, which are copied from a passed §2 (§2.1.4) and follow it."""

from datetime import date
from uuid import uuid4

from django.db.models import Q

from maintenance.checks.history import histories_of
from maintenance.checks.ledger import Ledgers
from maintenance.checks.models import Entry, EntryType, Record
from maintenance.checks.recording import append_restated
from maintenance.checks.voiding import append_void
from maintenance.norms.cards import sheet_for
from maintenance.norms.cards.commissioning import as_cards
from maintenance.norms.judge import judge
from maintenance.norms.words import phrase

CARDS = (1, 4)
NOTE = phrase("From the checks of section 2.")


def _copies(approval: Entry) -> list[Record]:
    """Every row that was copied since an acceptance or a completion, standing or not."""
    later = Record.objects.filter(point=approval.point_id, card__in=CARDS, number__gt=approval.number)
    copies = Q(text__contains='"copied_from":"')
    if approval.type == EntryType.ACCEPTANCE:
        # Format 1 did not mark them, but wrote them straight after the acceptance.
        copies |= Q(number__lte=approval.number + len(CARDS))
    return list(later.filter(copies).order_by("number"))


def standing_rows(approval: Entry) -> list[Record]:
    """With what people have amended in them."""
    places = [row.place for row in _copies(approval)]
    rows = Record.objects.get_queryset().filter(point=approval.point_id, place__in=places)
    return list(rows.standing().order_by("number"))


def append_rows(ledgers: Ledgers, check: Record, old: list[Record] | None = None) -> None:
    """Each amends the `old` row of its card, if there is one."""
    readings = as_cards(check.spec, check.readings)
    for card in CARDS:
        sheet, original = (
            sheet_for(check.spec, card),
            next((row for row in old or () if row.card == card), None),
        )
        own = {key: value for key, value in readings.items() if key in sheet.fields}
        append_restated(
            ledgers,
            check,
            id=uuid4(),
            card=card,
            spec=check.spec,
            judgement=judge(sheet, own, check.day, date.max),
            original=original,
            note=str(NOTE),
            reason=(check.body["reason"] or str(NOTE)) if original else "",
            copied_from=check.uuid,
        )


def follow_check(ledgers: Ledgers, change: Entry) -> None:
    """`change` is a check of §2, or has voided one. The rows are those of the latest, if that passed."""
    point = ledgers.points[change.point_id]
    steps = point.entries.filter(type__in=(EntryType.ACCEPTANCE, EntryType.RENEWAL)).standing()
    approval = next((step for step in steps.order_by("-number") if "check" in step.body), None)
    if approval is None:
        return
    [history], rows = histories_of([point]), standing_rows(approval)
    last = history.last_of_section_2
    if last is None or not last.check.passed:
        for row in rows:
            append_void(ledgers, row, change.body["reason"] or NOTE)
        return
    check = Record.objects.get(pk=last.record_id)
    sources = [approval.body["check"], *(row.body.get("copied_from") for row in _copies(approval))]
    if not rows or str(check.uuid) != next(filter(None, reversed(sources))):
        append_rows(ledgers, check, rows)
