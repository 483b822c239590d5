"""A generator that was replaced as faulty is the cause of the defects that were open just then."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, time

from maintenance.base.feed import note_each
from maintenance.checks.models import UNCOUNTED_STATES, CauseSource, Defect, DefectCause, Entry


def follow_causes(point_ids: Sequence[int]) -> bool:
    """Tells whether any changed. What a person has chosen stays. The caller holds the points' locks."""
    faults: dict[int, list[Entry]] = defaultdict(list)
    defects = defaultdict(list)
    ever_faulty = Entry.objects.filter(point__in=point_ids).faulty_generators()
    for event in ever_faulty.select_related("replaced_by"):
        faults[event.point_id] += [] if event.successor else [event]
    for defect in Defect.objects.filter(point__in=faults).select_related("record", "closing_record"):
        defects[defect.point_id].append(defect)
    changed = []
    for point_id, own in defects.items():
        explained = {defect.pk for event in faults[point_id] for defect in _explained_by(event, own)}
        for defect in own:
            if defect.pk in explained and not defect.cause and not defect.cause_from:
                defect.cause, defect.cause_from = DefectCause.GENERATOR, CauseSource.REPLACEMENT
                changed.append(defect)
            elif defect.pk not in explained and defect.cause_from == CauseSource.REPLACEMENT:
                defect.cause = defect.cause_from = ""
                changed.append(defect)
    Defect.objects.bulk_update(changed, ["cause", "cause_from"])
    note_each("defect", *changed)
    return bool(changed)


def _explained_by(event: Entry, defects: Sequence[Defect]) -> list[Defect]:
    """One opened by hand may be about anything, so it counts only if nothing else explains the work."""
    then_open = [defect for defect in defects if _was_open(defect, event)]
    failures = [one for one in then_open if one.record and not _is_of_lengths(one.record)]
    by_hand = [one for one in then_open if not one.record]
    return failures or (by_hand if len(by_hand) == 1 else [])


def _is_of_lengths(record: Entry) -> bool:
    """No generator makes a loop longer or shorter."""
    return all(finding.key.startswith("length.") for finding in record.findings)


def _was_open(defect: Defect, event: Entry) -> bool:
    return (
        defect.state not in UNCOUNTED_STATES
        and defect.opened_on <= event.day <= (defect.closed_on or date.max)
        and not _is_before(event, defect.record)
        and not _is_before(defect.closing_record, event)
    )


def _is_before(one: Entry | None, other: Entry | None) -> bool:
    """For certain: an entry of an earlier day that gives no time may be of any hour."""
    return bool(one and other and time.max not in (one.moment, other.moment) and one.at < other.at)
