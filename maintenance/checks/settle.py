"""Brings all that follows from a point's ledger up to date: due dates, defects and the point's own state."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from maintenance.base.errors import Conflict
from maintenance.base.feed import note_changes
from maintenance.base.giving_way import let_others_write
from maintenance.checks.causes import follow_causes
from maintenance.checks.defects import follow_ledger, follow_retirement
from maintenance.checks.due import rewrite_due_dates
from maintenance.checks.history import PointHistory, histories_of
from maintenance.checks.locks import lock_districts
from maintenance.checks.models import Entry, EntryType
from maintenance.checks.outages import follow_requests, outages
from maintenance.checks.placements import rewrite_placements
from maintenance.checks.stays import Arrival, arrivals_of
from maintenance.norms.words import phrase
from maintenance.registry.models import Point

BATCH = 200
# Few enough that a check which waits for them is hardly delayed.
LOCKED_AT_ONCE = 10


def settle(points: Sequence[Point], *, refuse_doubles: bool = False, only_checks: bool = False) -> None:
    """The caller holds the points' locks, and has selected their districts.

    `only_checks` says that only cards were appended. They change neither a point nor its generators.
    """
    # Points that pass units to each other are sound only together.
    size = max(len(points), 1) if refuse_doubles else BATCH
    for start in range(0, len(points), size):
        histories = histories_of(points[start : start + size])
        if not only_checks:
            arrivals = arrivals_of(histories)
            _update_points(histories, states_from_ledger(histories, arrivals))
            rewrite_placements(histories, refuse_doubles=refuse_doubles, arrivals=arrivals)
            follow_retirement([history.point for history in histories])
            follow_requests([history.point.pk for history in histories])
        rewrite_due_dates(histories)
        follow_ledger(histories)
        follow_causes([one.point.pk for one in histories if not only_checks or _has_replacements(one)])


def _has_replacements(history: PointHistory) -> bool:
    return any(cause.reason == "generator" for cause in history.causes)


def states_from_ledger(
    histories: Sequence[PointHistory], arrivals: Mapping[int, Sequence[Arrival]] | None = None
) -> dict[int, dict[str, Any]]:
    """By point: the values of those of its fields that follow from its ledger."""
    arrivals = arrivals or arrivals_of(histories)
    states = {
        history.point.pk: _of_nominal_data(history, arrivals[history.point.pk]) for history in histories
    }
    accepted = set()
    turns = Entry.objects.filter(point__in=states, type__in=(EntryType.RETIREMENT, EntryType.ACCEPTANCE))
    for point_id, type_, day, text in (
        turns.standing().order_by("number").values_list("point", "type", "day", "text")
    ):
        if type_ == EntryType.RETIREMENT:
            states[point_id] |= {"retired_on": day, "withdrawn": "withdrawn" in json.loads(text)}
        else:
            accepted.add(point_id)
    for history in (one for one in histories if one.point.pk in accepted or one.renewals.refits):
        last = history.last_of_section_2
        states[history.point.pk]["owes_section_2"] = not (last and last.check.passed)
    for outage in outages([history.point for history in histories]):
        if outage.on is None:
            states[outage.off.point_id]["switched_off_at"] = outage.since
    return states


def _of_nominal_data(history: PointHistory, arrivals: Sequence[Arrival]) -> dict[str, Any]:
    spec, put_in = history.stages[-1].spec, [arrival.stay for arrival in arrivals if arrival.is_replacement]
    standing = sum(len(stage.revisions) for stage in history.stages)
    return {
        "system": spec.system,
        "kind": spec.kind,
        "family": spec.family.value,
        "most_loops": spec.most_loops,
        "revision_count": standing + 2 * history.withdrawn_revisions,
        "replaced_generators": {
            str(stay.slot): {"serial": stay.serial, "on": str(stay.since)} for stay in put_in
        },
        "replacements": [
            stay._asdict() | {"since": str(stay.since), "until": stay.until and str(stay.until)}
            for stay in put_in
        ],
        "owes_section_2": False,
        "switched_off_at": None,
        "retired_on": None,
        "withdrawn": False,
    }


def rewrite_due_dates_of(points: Sequence[Point]) -> None:
    """When the periods have changed and no ledger has."""
    for start in range(0, len(points), BATCH):
        rewrite_due_dates(histories_of(points[start : start + BATCH]))


def _update_points(histories: Sequence[PointHistory], states: Mapping[int, dict[str, Any]]) -> None:
    changed = []
    # Those that give up their names go first.
    for point in sorted((one.point for one in histories), key=lambda one: not states[one.pk]["retired_on"]):
        if any(getattr(point, field) != value for field, value in states[point.pk].items()):
            if point.retired_on and not states[point.pk]["retired_on"]:
                _require_free_name(point)
            vars(point).update(states[point.pk])
            Point.objects.filter(pk=point.pk).update(**states[point.pk])
            changed.append(("point", point.pk, point.district_id))
    note_changes(changed)


def _require_free_name(point: Point) -> None:
    lock_districts([point.district_id])
    if Point.objects.filter(station=point.station_id, search_key=point.search_key, retired_on=None).exists():
        cause = phrase("Another point is now named %(point)s. Rename one of the two first.")
        raise Conflict({"voids": cause.given(point=point.full_name)})


def settle_all(points: QuerySet[Point], prepare: Callable[[list[Point]], None] | None = None) -> None:
    """A batch at a time, each in its own transaction. `prepare` is given each batch under its lock."""
    ids = list(points.order_by("pk").values_list("pk", flat=True))
    for start in range(0, len(ids), LOCKED_AT_ONCE):
        with transaction.atomic():
            batch = Point.objects.filter(pk__in=ids[start : start + LOCKED_AT_ONCE]).order_by("pk")
            locked = list(batch.select_for_update(no_key=True, of=["self"]).select_related("district"))
            if prepare:
                prepare(locked)
            settle(locked)
        let_others_write()


def settle_district(district_id: int) -> None:
    """The job for a corrected time zone, which tells whether a stated time had come when it was entered."""
    settle_all(Point.objects.filter(district=district_id))
