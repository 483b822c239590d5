"""Brings all that follows from a point's ledger up to date: due dates, defects and the point's own state."""

import json
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from maintenance.base.feed import note_changes
from maintenance.checks.defects import follow_ledger
from maintenance.checks.due import rewrite_due_dates
from maintenance.checks.history import PointHistory, histories_of
from maintenance.checks.models import Entry, EntryType
from maintenance.checks.placements import rewrite_placements
from maintenance.registry.models import Point

BATCH = 200
STATE_TYPES = (EntryType.EVENT, EntryType.SWITCH_OFF, EntryType.SWITCH_ON, EntryType.RETIREMENT)


def settle(points: Sequence[Point], *, refuse_doubles: bool = False, only_checks: bool = False) -> None:
    """The caller holds the points' locks, and has selected their districts.

    `only_checks` says that nothing else was appended. Checks change neither a point nor its generators.
    """
    for start in range(0, len(points), BATCH):
        histories = histories_of(points[start : start + BATCH])
        if not only_checks:
            _update_points(histories)
            rewrite_placements(histories, refuse_doubles=refuse_doubles)
        rewrite_due_dates(histories)
        follow_ledger(histories)


def states_from_ledger(histories: Sequence[PointHistory]) -> dict[int, dict[str, Any]]:
    """By point: the values of those of its fields that follow from its ledger."""
    states: dict[int, dict[str, Any]] = {
        history.point.pk: {
            "system": history.stages[-1].spec.system,
            "kind": history.stages[-1].spec.kind,
            "family": history.stages[-1].spec.family.value,
            "most_loops": history.stages[-1].spec.most_loops,
            "revision_count": sum(len(stage.revisions) for stage in history.stages),
            "replaced_generators": {},
            "switched_off_at": None,
            "retired_on": None,
        }
        for history in histories
    }
    entries = Entry.objects.filter(point__in=states, type__in=STATE_TYPES).standing().in_history_order()
    for point_id, day, text in entries.values_list("point", "day", "text"):
        state, body = states[point_id], json.loads(text)
        if body["type"] == EntryType.RETIREMENT:
            state["retired_on"] = day
        elif body["type"] == EntryType.SWITCH_OFF:
            state["switched_off_at"] = datetime.fromisoformat(body["at"])
        elif body["type"] == EntryType.SWITCH_ON:
            state["switched_off_at"] = None
        elif body.get("serial"):
            state["replaced_generators"][str(body["slot"])] = {
                "serial": body["serial"],
                "on": day.isoformat(),
            }
    return states


def _update_points(histories: Sequence[PointHistory]) -> None:
    states, changed = states_from_ledger(histories), []
    for point in (history.point for history in histories):
        if any(getattr(point, field) != value for field, value in states[point.pk].items()):
            vars(point).update(states[point.pk])
            Point.objects.filter(pk=point.pk).update(**states[point.pk])
            changed.append(("point", point.pk, point.district_id))
    note_changes(changed)
