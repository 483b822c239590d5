"""The table of units' places: rewriting it from `stays`, and refusing a unit in two places at once."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import combinations

from django.db import transaction

from maintenance.accounts.models import AuditLine
from maintenance.base.bulk import insert_rows
from maintenance.checks.history import PointHistory, histories_of
from maintenance.checks.locks import lock_districts
from maintenance.checks.stays import Arrival, Stay, arrivals_of, placed
from maintenance.norms.problems import Invalid
from maintenance.norms.words import phrase
from maintenance.registry.models import Condition, Placement, Point, Unit
from maintenance.registry.units import refresh_dates

BATCH = 200
STANDS_ELSEWHERE = phrase("%(unit)s already stands at %(point)s. Enter its replacement there first.")
STOOD_ELSEWHERE = phrase("%(unit)s stood at %(point)s until %(day)s, and cannot be in two places at once.")

# A point's id and a slot.
Place = tuple[int, int]
# A district's id and a unit's search key.
UnitKey = tuple[int, str | None]


class UnitTaken(Invalid):
    """The unit is at another `place` for some of that time or, with none, is written off."""

    def __init__(self, unit: Unit, place: Placement | None) -> None:
        if place is None:
            cause = phrase("%(unit)s is written off.", unit=str(unit))
        else:
            wording = STOOD_ELSEWHERE if place.until else STANDS_ELSEWHERE
            cause = wording.given(unit=str(unit), point=place.point.full_name, day=place.until)
        super().__init__({"serial": cause})
        self.unit, self.place = unit, place


def rewrite_placements(
    histories: Sequence[PointHistory],
    *,
    refuse_doubles: bool,
    arrivals: Mapping[int, Sequence[Arrival]] | None = None,
) -> None:
    """Raises `UnitTaken` if a unit is put where it was not, while it stood elsewhere or is written off."""
    points = {history.point.pk: history.point for history in histories}
    arrivals = arrivals or arrivals_of(histories)
    stored = defaultdict(set)
    for point_id, *row in Placement.objects.filter(point__in=points).values_list(
        "point", "slot", "unit__search_key", "since", "until"
    ):
        stored[point_id].add(tuple(row))
    stays = {history.point.pk: list(placed(history, arrivals[history.point.pk])) for history in histories}
    stays = {
        pk: own for pk, own in stays.items() if {(s.slot, s.key, s.since, s.until) for s in own} != stored[pk]
    }
    if not stays:
        return

    named: dict[UnitKey, Stay] = {
        (points[pk].district_id, stay.key): stay for pk, own in stays.items() for stay in own if stay.key
    }
    # One at a time in a district, or two people could each put the same unit on a point.
    lock_districts(district for district, _key in named)
    standing = {(points[pk].district_id, s.key) for pk, own in stays.items() for s in own if s.until is None}
    units = _units(named, standing)
    old = Placement.objects.filter(point__in=stays)
    left = list(Unit.objects.filter(placements__in=old).exclude(pk__in=[unit.pk for unit in units.values()]))
    before = _by_unit(units.values()) if refuse_doubles else {}
    old.delete()
    insert_rows(
        [
            Placement(
                point_id=pk,
                slot=stay.slot,
                unit=units.get((points[pk].district_id, stay.key)),
                since=stay.since,
                until=stay.until,
            )
            for pk, own in stays.items()
            for stay in own
        ]
    )
    refresh_dates([*units.values(), *left])
    withdraw_unknown(left)
    if refuse_doubles:
        after = _by_unit(units.values())
        for unit in units.values():
            _refuse_doubles(unit, before[unit.pk], after[unit.pk])


def place_unplaced() -> None:
    """Points that have no placements yet get them, a batch at a time. A unit in two places is kept so."""
    if ids := list(
        Point.objects.filter(placements=None, withdrawn=False).values_list("pk", flat=True)[:BATCH]
    ):
        with transaction.atomic():
            locked = Point.objects.filter(pk__in=ids).select_for_update(no_key=True, of=["self"])
            points = list(locked.select_related("district").order_by("pk"))
            rewrite_placements(histories_of(points), refuse_doubles=False)


def _units(named: dict[UnitKey, Stay], standing: set[UnitKey]) -> dict[UnitKey, Unit]:
    """A serial number that the district did not know becomes a unit.

    One that is in another district comes back only by `standing` on a point here.
    """

    def found() -> dict[UnitKey, Unit]:
        rows = Unit.objects.filter(
            district__in={d for d, _key in named}, search_key__in={key for _d, key in named}
        )
        return {key: unit for unit in rows if (key := (unit.district_id, unit.search_key)) in named}

    known = found()
    new = [
        Unit(district_id=district, search_key=str(key), model=stay.model, serial=str(stay.serial))
        for (district, key), stay in named.items()
        if (district, key) not in known
    ]
    insert_rows(new)
    back = [unit.pk for key, unit in known.items() if unit.withdrawn and (key in standing or not unit.away)]
    Unit.objects.filter(pk__in=back).update(withdrawn=False, away=False)
    return found() if new else known


def withdraw_unknown(units: Sequence[Unit]) -> None:
    """A mistyped serial number must not live on as a spare that nobody has."""
    ids = [unit.pk for unit in units]
    by_hand = AuditLine.objects.filter(subject_type="unit", action="created", subject_id__in=map(str, ids))
    with_history = Unit.objects.filter(
        pk__in=ids, entries__isnull=False, entries__replaces=None, entries__replaced_by=None
    )
    unplaced = Unit.objects.filter(pk__in=ids, placements=None).exclude(pk__in=with_history)
    unplaced.exclude(pk__in=map(int, by_hand.values_list("subject_id", flat=True))).update(withdrawn=True)


def _by_unit(units: Iterable[Unit]) -> dict[int | None, list[Placement]]:
    found = defaultdict(list)
    for placement in Placement.objects.filter(unit__in=list(units)).order_by("pk"):
        found[placement.unit_id].append(placement)
    return found


def _span(placement: Placement) -> tuple[int, int, date | None, date | None]:
    return placement.point_id, placement.slot, placement.since, placement.until


def _overlaps(placements: Sequence[Placement]) -> Iterator[tuple[Placement, Placement, frozenset[Place]]]:
    """A unit may leave one place and come to another on the same day."""
    for one, other in combinations(placements, 2):
        if (one.since or date.min) < (other.until or date.max) and (other.since or date.min) < (
            one.until or date.max
        ):
            yield one, other, frozenset([_span(one)[:2], _span(other)[:2]])


def _refuse_doubles(unit: Unit, before: Sequence[Placement], after: Sequence[Placement]) -> None:
    """What was already stored stays, or nobody could put it right."""
    standing = {_span(old)[:2] for old in before if old.until is None}
    is_put_in = any(new.until is None and _span(new)[:2] not in standing for new in after)
    if is_put_in and unit.condition == Condition.WRITTEN_OFF:
        raise UnitTaken(unit, None)
    spans, known = set(map(_span, before)), {places for _one, _other, places in _overlaps(before)}
    for one, other, places in _overlaps(after):
        kept, changed = (other, one) if _span(other) in spans else (one, other)
        # With no day of commissioning, a first generator may have come at any time after its last place.
        came_later = changed.since is None and (kept.until or date.max) < (changed.until or date.max)
        if places not in known and not came_later:
            raise UnitTaken(unit, kept)
