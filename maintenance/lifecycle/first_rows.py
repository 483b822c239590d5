"""The passport's first rows of cards 1 and 4, which are copied from a passed §2 (§2.1.4) and follow it."""

from datetime import date
from uuid import UUID, uuid5

from maintenance.checks.ledger import Ledgers
from maintenance.checks.models import Entry, EntryType, Outcome, Record
from maintenance.checks.recording import append_restated
from maintenance.checks.voiding import append_void
from maintenance.norms.cards import sheet_for
from maintenance.norms.cards.commissioning import as_cards
from maintenance.norms.judge import judge
from maintenance.norms.words import phrase

CARDS = (1, 4)
NOTE = phrase("From the checks of section 2.")


def _row_id(approval: Entry, check: Entry, card: int) -> UUID:
    return uuid5(approval.uuid, f"{check.uuid}/{card}")


def _versions(approval: Entry) -> list[Record]:
    """The check of §2 that an acceptance or a completion names, and its amendments."""
    records = (
        Record.objects.get_queryset()
        .filter(point=approval.point_id)
        .select_related("snapshot", "replaced_by")
    )
    named = records.filter(uuid=approval.body["check"]).first() if "check" in approval.body else None
    return list(records.filter(place=named.place).order_by("number")) if named else []


def standing_rows(approval: Entry) -> list[Record]:
    records = Record.objects.get_queryset().filter(point=approval.point_id, card__in=CARDS)
    ids = [_row_id(approval, check, card) for check in _versions(approval) for card in CARDS]
    places = set(records.filter(uuid__in=ids).values_list("place", flat=True))
    if approval.type == EntryType.ACCEPTANCE:
        # Format 1 gave them random ids, and wrote them straight after the acceptance.
        places |= {approval.number + 1, approval.number + 2}
    return list(records.filter(place__in=places).standing().order_by("number"))


def append_rows(ledgers: Ledgers, approval: Entry, check: Record, old: list[Record] | None = None) -> None:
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
            id=_row_id(approval, check, card),
            card=card,
            spec=check.spec,
            judgement=judge(sheet, own, check.day, date.max),
            original=original,
            note=str(NOTE),
            reason=check.body["reason"] if original else "",
        )


def follow_check(ledgers: Ledgers, change: Entry) -> None:
    """`change` has amended or voided a check of §2."""
    approvals = Entry.objects.filter(
        point=change.point_id, type__in=(EntryType.ACCEPTANCE, EntryType.RENEWAL)
    )
    for approval in approvals.standing():
        versions = _versions(approval)
        if not any(version.pk == change.replaces_id for version in versions):
            continue
        if change.outcome == Outcome.PASS:
            append_rows(ledgers, approval, versions[-1], standing_rows(approval))
        else:
            for row in standing_rows(approval):
                append_void(ledgers, row, change.body["reason"])
