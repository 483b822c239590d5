"""Brings all that follows from a point's ledger up to date: due dates, defects and the point's own state."""

import json
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from maintenance.base.feed import note_changes
from maintenance.checks.defects import follow_ledger
from maintenance.checks.due import rewrite_due_dates
from maintenance.checks.history import PointHistory, histories_of
from maintenance.checks.models import Entry, EntryType
from maintenance.registry.models import Point

BATCH = 200
STATE_FIELDS = ("system", "kind", "revision_count", "replaced_generators", "switched_off_at", "retired_on")
STATE_TYPES = (EntryType.EVENT, EntryType.SWITCH_OFF, EntryType.SWITCH_ON, EntryType.RETIREMENT)


def settle(points: Sequence[Point]) -> None:
    """The caller holds the points' locks, and has selected their districts."""
    for start in range(0, len(points), BATCH):
        histories = histories_of(points[start : start + BATCH])
        _update_points(histories)
        rewrite_due_dates(histories)
        follow_ledger(histories)


def _update_points(histories: Sequence[PointHistory]) -> None:
    bodies = defaultdict(list)
    entries = Entry.objects.filter(point__in=[history.point for history in histories], type__in=STATE_TYPES)
    for point_id, day, text in entries.standing().in_history_order().values_list("point", "day", "text"):
        bodies[point_id].append((day, json.loads(text)))

    changed = []
    for history in histories:
        point, spec = history.point, history.stages[-1].spec
        before = [getattr(point, field) for field in STATE_FIELDS]
        point.system, point.kind = spec.system, spec.kind
        point.revision_count = sum(len(stage.revisions) for stage in history.stages)
        point.replaced_generators, point.switched_off_at, point.retired_on = {}, None, None
        for day, body in bodies[point.pk]:
            if body["type"] == EntryType.RETIREMENT:
                point.retired_on = day
            elif body["type"] == EntryType.SWITCH_OFF:
                point.switched_off_at = datetime.fromisoformat(body["at"])
            elif body["type"] == EntryType.SWITCH_ON:
                point.switched_off_at = None
            elif body.get("serial"):
                point.replaced_generators[str(body["slot"])] = {
                    "serial": body["serial"],
                    "on": day.isoformat(),
                }
        if before != [getattr(point, field) for field in STATE_FIELDS]:
            changed.append(point)
    for point in changed:
        Point.objects.filter(pk=point.pk).update(**{field: getattr(point, field) for field in STATE_FIELDS})
    note_changes(("point", point.pk, point.district_id) for point in changed)
