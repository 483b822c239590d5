"""Records that the nominal data of their day now judge otherwise, and judging them anew as amendments."""

from collections.abc import Collection
from uuid import UUID, uuid4

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.base.errors import Conflict
from maintenance.checks.ledger import open_ledgers
from maintenance.checks.models import Record
from maintenance.checks.recording import append_restated
from maintenance.checks.second_look import SecondLook, look_again
from maintenance.checks.voiding import read_reason
from maintenance.norms.cards.card import SECTION_2
from maintenance.norms.words import phrase
from maintenance.registry.models import Point, Revision
from maintenance.registry.nominal import spec_for, stage_on, stages_from


def misjudged(point: Point) -> list[SecondLook]:
    """A revision that was entered late, corrected or withdrawn leaves these behind."""
    if point.revision_count < 2:
        return []
    stages = stages_from(Revision.objects.filter(point=point))
    standing = Record.objects.get_queryset().filter(point=point).standing()
    judged = standing.values_list("pk", "day", "snapshot")
    records = standing.filter(
        pk__in=[pk for pk, day, digest in judged if digest != stage_on(stages, day).spec.digest]
    )
    looks = []
    for record in records.select_related("snapshot").in_history_order():
        spec = spec_for(point, record.card_info.number, record.day, stages)
        # The sheet of another family of generators has nothing to say of these readings.
        if spec.family is record.spec.family and record.card in (*spec.cards, *SECTION_2):
            looks.append(look_again(record, spec))
    listed = {str(look.record.uuid): look for look in looks if look.differs}
    # A row that was copied from §2 follows that check.
    return [look for look in listed.values() if look.record.body.get("copied_from") not in listed]


def judge_anew(
    *, by: User, point: Point, reason: str, records: Collection[UUID] | None = None
) -> list[Record]:
    """Amends those `records` of `misjudged`, or all that can be amended, keeping every reading."""
    require(by, Role.ENGINEER, point.district_id)
    reason = read_reason(reason)
    with open_ledgers(by, [point.pk]) as ledgers:
        looks = {look.record.uuid: look for look in misjudged(ledgers.points[point.pk]) if look.can_be_saved}
        if records is not None and not looks.keys() >= set(records):
            raise Conflict(
                {"records": phrase("Some of these records have changed meanwhile. Look at them again.")}
            )
        return [
            append_restated(
                ledgers,
                look.record,
                id=uuid4(),
                card=look.record.card_info.number,
                spec=look.spec,
                judgement=look.judgement,
                original=look.record,
                reason=reason,
            )
            for uuid, look in looks.items()
            if look.judgement and (records is None or uuid in records)
        ]
